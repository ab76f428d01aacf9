import { LRUCache } from 'lru-cache';
import { type Block, blocksOf } from './blocks.ts';
import { fold, visible, wordsOf } from './fold.ts';
import { type Frame, framesOf, introduces } from './frame.ts';
import { has } from './languages/index.ts';
import { grants, isPlainFact, type Mood, moodOf } from './mood.ts';
import { withoutWithdrawn } from './withdrawn.ts';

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
const TICK = /^\W{0,3}[✅✓✔]/u;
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

/** Under "Boundaries", an item is one unless it is a fact, a setting or a leave to do something. */
function isBoundary(folded: string): boolean {
  const isSetting =
    /^[^:]{1,40}: ?\S+(?: \S+)?$/.test(folded) &&
    !has(folded, 'ceiling') &&
    !has(folded, 'negation');
  return (
    !isPlainFact(folded) &&
    !isSetting &&
    !has(folded, 'allow') &&
    !grants(folded) &&
    !folded.endsWith('?')
  );
}

/** The lead-in that a sentence needs. One that states its own rule needs none. */
function ledBy(
  text: string,
  mood: Mood | undefined,
  frame: Frame,
): keyof typeof STANDS_FOR | undefined {
  const kind = CROSS.test(text) ? 'forbid' : frame.leadIn?.kind;
  if (kind === 'forbid' && TICK.test(text)) return undefined;
  return mood?.isFirm || mood?.kind === 'forbid' ? undefined : kind;
}

function statementsIn(block: Block, frame: Frame, endsInTitle: boolean): Statement[] {
  return sentencesOf(block).flatMap(({ text, line }, index, { length }) => {
    const isTitle = endsInTitle && (block.form === 'heading' || index === length - 1);
    const own = fold(text);
    if (!/\p{L}/u.test(own)) return [];
    let mood = moodOf(own);
    const led = index === 0 && block.form !== 'code' ? ledBy(text, mood, frame) : undefined;
    const opensItem = block.form === 'item' && index === 0;
    if (led) mood = led === 'permit' ? undefined : { kind: led, isFirm: true };
    else if (frame.topic === 'boundaries' && !isTitle && block.form !== 'code') {
      const kind = mood?.kind ?? (has(own, 'negation') ? 'forbid' : 'oblige');
      if (mood || (opensItem && isBoundary(own))) mood = { kind, isFirm: true };
    }
    const folded = led ? `${STANDS_FOR[led]} ${own}` : own;
    const leadIn = led && led === frame.leadIn?.kind ? frame.leadIn.text : undefined;
    const key = `${frame.isRetired ? 'retired ' : ''}${wordsOf(folded).join(' ')}`;
    return [{ text, leadIn, line, block, frame, folded, key, mood, isTitle }];
  });
}

function readProse(source: string): Statement[] {
  const blocks = blocksOf(withoutWithdrawn(source));
  const frames = framesOf(blocks);
  return blocks.flatMap((block, index) => {
    const frame = frames[index];
    if (!frame || frame.isVoid) return [];
    return statementsIn(block, frame, introduces(block, blocks[index + 1]));
  });
}

function readList(source: string): Statement[] {
  const frame: Frame = { heading: '', topic: 'boundaries' };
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
