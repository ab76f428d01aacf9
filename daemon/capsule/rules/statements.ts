import { LRUCache } from 'lru-cache';
import { type Block, blocksOf, withoutWithdrawn } from './blocks.ts';
import { fold, visible, wordsOf } from './fold.ts';
import { type Frame, framesOf, introduces } from './frame.ts';
import { has } from './languages/index.ts';
import { isPlainFact, type Mood, moodOf } from './mood.ts';

/** One sentence, with all that its surroundings say about it. */
export interface Statement {
  /** The source's words, and the lead-in that they complete. */
  text: string;
  leadIn: string | undefined;
  line: number;
  block: Block;
  frame: Frame;
  /** Folded, with its lead-in. */
  folded: string;
  /** The same for two sentences that differ only in case, punctuation and markup. */
  key: string;
  mood: Mood | undefined;
  isTitle: boolean;
}

const SENTENCE_END =
  /(?<!\b(?:e\.g|i\.e|etc|vs|[Mm]rs?|[Dd]r|z\.B|\d))[.!?؟][*_"”')]{0,3} (?=\S)|[。！？][*」”]{0,3}/g;
/** Longer than any sentence, so that no pattern is ever run over a whole file. */
const LONGEST = 1000;
const CROSS = /^\W{0,3}(?:❌|🚫|⛔|✗|✘|✖)/u;
const STANDS_FOR = { forbid: 'never', oblige: 'always', ask: 'ask first:', permit: 'you may' };

function sentencesOf(block: Block): { text: string; line: number }[] {
  const ends = block.form === 'row' ? [] : [...block.text.matchAll(SENTENCE_END)];
  const sentences = [];
  let start = 0;
  let wraps = 0;
  for (const end of [...ends.map((match) => match.index + match[0].length), block.text.length]) {
    while (start < end) {
      const space = block.text.slice(start, start + LONGEST).lastIndexOf(' ');
      const cut = end - start <= LONGEST ? end : start + (space > LONGEST / 2 ? space : LONGEST);
      while ((block.breaks[wraps] ?? Infinity) <= start) wraps += 1;
      sentences.push({ text: block.text.slice(start, cut).trim(), line: block.line + wraps });
      start = cut;
    }
  }
  return sentences;
}

function statementsIn(block: Block, frame: Frame, isTitle: boolean): Statement[] {
  return sentencesOf(block).flatMap(({ text, line }, index) => {
    const own = fold(text);
    if (!/\p{L}/u.test(own)) return [];
    const ownMood = moodOf(own);
    const led = index > 0 ? undefined : CROSS.test(text) ? 'forbid' : frame.leadIn?.kind;
    const standsAlone = ownMood?.isFirm || (led === 'forbid' && ownMood?.kind === 'forbid');
    const kind = standsAlone ? undefined : led;
    const folded = kind ? `${STANDS_FOR[kind]} ${own}` : own;
    let mood = kind ? (kind === 'permit' ? undefined : { kind, isFirm: true }) : ownMood;
    if (block.form === 'code' && !ownMood?.isFirm) mood = undefined;
    else if (
      !kind &&
      frame.topic === 'boundaries' &&
      !isTitle &&
      (mood || isBoundary(block, own, index))
    )
      mood = { kind: mood?.kind ?? (has(own, 'negation') ? 'forbid' : 'oblige'), isFirm: true };
    const leadIn = kind && frame.leadIn?.kind === kind ? frame.leadIn.text : undefined;
    return [
      { text, leadIn, line, block, frame, folded, key: wordsOf(folded).join(' '), mood, isTitle },
    ];
  });
}

/** Under "Boundaries", an item is one unless it surely is not. */
function isBoundary(block: Block, folded: string, index: number): boolean {
  return (
    block.form === 'item' &&
    index === 0 &&
    !isPlainFact(folded) &&
    !has(folded, 'allow') &&
    !has(folded, 'permission')
  );
}

function readProse(source: string): Statement[] {
  const blocks = blocksOf(withoutWithdrawn(source));
  const frames = framesOf(blocks);
  return blocks.flatMap((block, index) => {
    const frame = frames[index];
    if (!frame || frame.isRetired) return [];
    return statementsIn(block, frame, introduces(block, blocks[index + 1]));
  });
}

function readList(source: string): Statement[] {
  const frame: Frame = { topic: 'boundaries', isRetired: false };
  return visible(withoutWithdrawn(source))
    .split(/\r\n?|\n/)
    .flatMap((line, index) => {
      const text = line
        .replace(/\s+/g, ' ')
        .trim()
        .replace(/^(?:[-*+]|\d+[.)]) /, '');
      const block: Block = { form: 'item', text, line: index + 1, breaks: [], depth: 0 };
      return statementsIn(block, frame, false).map((statement, place) => ({
        ...statement,
        mood:
          statement.mood ?? (place === 0 ? { kind: 'oblige' as const, isFirm: true } : undefined),
      }));
    });
}

const cache = new LRUCache<string, Statement[]>({
  max: 128,
  maxSize: 4_000_000,
  sizeCalculation: (_statements, key) => key.length,
});

/** The sentences of `source` that are in force. With `isAllRules`, each line is a rule. */
export function statementsOf(source: string, isAllRules = false): Statement[] {
  const key = `${Number(isAllRules)}${source}`;
  const statements = cache.get(key) ?? (isAllRules ? readList(source) : readProse(source));
  cache.set(key, statements);
  return statements;
}

/** The words of one block's statements, without emphasis, and with their lead-in. */
export function quote(statements: Statement[]): string {
  const plain = (text: string): string => text.replace(/\*\*|(?<!\w)__|__(?!\w)/g, '').trim();
  const words = plain(
    statements
      .map(({ text }) => text)
      .join(' ')
      .replace(/(?<=[。！？]) /g, ''),
  );
  const leadIn = statements[0]?.leadIn;
  return leadIn ? `${plain(leadIn).replace(/[:：]$/, '')}: ${words}` : words;
}
