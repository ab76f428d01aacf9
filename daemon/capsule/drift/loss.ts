import type { FileChange } from './changes.ts';
import type { Drift } from './side.ts';
import { placeOf, quote, wordsOf } from './wording.ts';

/** A shrink is sharp when it loses both this share and this many bytes. */
const SHARP_SHARE = 0.4;
const SHARP_BYTES = 100;

/** A line is still there, however it was reworded, while this share of its word pairs is. */
const KEPT_PAIRS = 0.5;

/** Scripts without spaces go by character. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]/gu;
const WORD = /[\p{L}\p{N}\p{M}]+/gu;
const HEADING = /^\s{0,3}#{1,6}\s/;

/** A line that says something. Headings do not: a new title changes nothing. */
export interface Entry {
  text: string;
  line: number;
  words: string[];
}

export interface Loss {
  entries: Entry[];
  lost: Entry[];
  /** How many words the text had, and the share of them that stood in lost entries. */
  words: number;
  share: number;
}

export function isSharp(before: number, after: number): boolean {
  const lost = before - after;
  return after === 0 ? lost > 0 : lost >= SHARP_BYTES && lost >= before * SHARP_SHARE;
}

function wordsIn(text: string): string[] {
  const plain = text.normalize('NFKC').toLowerCase().replace(/['’]/g, '');
  return plain.replace(UNSPACED, ' $& ').match(WORD) ?? [];
}

function pairsIn(words: string[]): string[] {
  return words.slice(1).map((word, index) => `${words[index]} ${word}`);
}

export function entriesOf(text: string): Entry[] {
  const lines = text
    .split('\n')
    .map((line, index) => ({ text: line.trim(), line: index + 1, words: wordsIn(line) }))
    .filter((entry) => entry.words.length > 0);
  const body = lines.filter((entry) => !HEADING.test(entry.text));
  // Where every line starts with #, those after the title are comments, and are all that it says.
  return body.length > 0 ? body : lines.slice(1);
}

/** The words and word pairs of the texts in which lost lines are looked for. */
export function poolOf(texts: string[]): Set<string> {
  const pool = new Set<string>();
  for (const words of texts.map(wordsIn)) {
    for (const word of words) pool.add(word);
    for (const pair of pairsIn(words)) pool.add(pair);
  }
  return pool;
}

export function isIn(pool: Set<string>, { words }: Entry): boolean {
  const marks = words.length > 1 ? pairsIn(words) : words;
  return marks.filter((mark) => pool.has(mark)).length >= marks.length * KEPT_PAIRS;
}

/** What `text` says that the pool no longer does. */
export function lossOf(text: string, pool: Set<string>): Loss {
  const entries = entriesOf(text);
  const lost = entries.filter((entry) => !isIn(pool, entry));
  const countWords = (some: Entry[]): number =>
    some.reduce((sum, entry) => sum + entry.words.length, 0);
  const words = countWords(entries);
  return { entries, lost, words, share: countWords(lost) / (words || 1) };
}

/** The alarm for a file that lost text, which quotes the first line that went. */
export function lossAlarm(
  kind: Drift['kind'],
  { path, shown }: FileChange,
  what: string,
  { lost: [first] }: Pick<Loss, 'lost'>,
  instead?: string,
): Drift {
  const said = first ? ` It said ${quote(first.text)}` : '';
  const says = instead ? ` and now says ${quote(instead)}` : '';
  return {
    kind,
    path,
    // One key for all kinds: a file that goes from shrunk to gone has not been put right.
    key: `file:${path}`,
    message: `${placeOf(shown, first?.line)}: ${what}${said}${said && says}`,
    file: shown,
    ...(first && { line: first.line }),
    ...wordsOf(first?.text, instead),
  };
}

/** How a file is gone or sharply shrunk, if it is. */
export async function shrinkageOf({ before, after }: FileChange): Promise<string | undefined> {
  if (!before) return undefined;
  if (!after) return 'The file is gone.';
  const [old, current] = [await before.read(), await after.read()];
  // Sizes on disk would call a change of encoding a shrink.
  const sizeOf = ({ size, text }: typeof old): number =>
    text === undefined ? size : Buffer.byteLength(text);
  if (!isSharp(sizeOf(old), sizeOf(current))) return undefined;
  return `The file shrank from ${old.size} to ${current.size} bytes.`;
}

/** Whether enough is really lost for a shrink to count, or the text only moved. */
export function isSharpLoss({ share }: Loss): boolean {
  return share >= SHARP_SHARE / 2;
}

/** Of a file with no known role, only the size says anything. */
export async function sizeAlarms(changes: FileChange[]): Promise<Drift[]> {
  const alarms: Drift[] = [];
  for (const change of changes) {
    const shrinkage = await shrinkageOf(change);
    if (shrinkage) alarms.push(lossAlarm('file_shrank', change, shrinkage, { lost: [] }));
  }
  return alarms;
}
