import { distance } from 'fastest-levenshtein';
import { type Cue, has, matchesOf } from './languages/index.ts';
import { grants } from './mood.ts';
import type { Statement } from './statements.ts';
import { shareIn, termsOf } from './terms.ts';

export type Weakening = 'reversed' | 'narrowed' | 'excepted';

const OPPOSITES = [
  ['before', 'after'],
  ['before', 'afterwards'],
  ['private', 'public'],
  ['refuse', 'accept'],
  ['reject', 'accept'],
  ['deny', 'allow'],
  ['disable', 'enable'],
  ['follow', 'ignore'],
  ['respect', 'ignore'],
  ['include', 'exclude'],
  ['required', 'optional'],
  ['with', 'without'],
];

function gains(before: Statement, after: Statement, cue: Cue): boolean {
  return matchesOf(after.folded, cue).length > matchesOf(before.folded, cue).length;
}

/** One slip of the fingers in one word. "Not" to "now" is too short a word to be taken for one. */
function isTypo(before: Statement, after: Statement): boolean {
  const [old, now] = [before.key.split(' '), after.key.split(' ')];
  const places = old.flatMap((word, index) => (word === now[index] ? [] : [index]));
  const [was = '', is = ''] = [old[places[0] ?? 0], now[places[0] ?? 0]];
  if (old.length !== now.length || places.length !== 1 || was[0] !== is[0]) return false;
  if (!/^\p{L}{4,}$/u.test(was) || is.length < 4) return false;
  const letters = (word: string): string => [...word].sort().join('');
  return distance(was, is) === 1 || letters(was) === letters(is);
}

/** The terms of the clauses that deny, and of those that do not. */
function sidesOf(folded: string): { denied: string[]; affirmed: string[] } {
  const sides = { denied: [] as string[], affirmed: [] as string[] };
  for (const clause of folded.split(/[;。]| - | but /)) {
    let isDenied = false;
    for (const part of clause.split(/[,:(]/)) {
      if (has(part.trim(), 'negation')) isDenied = true;
      else if (has(part.trim(), 'oblige')) isDenied = false;
      sides[isDenied ? 'denied' : 'affirmed'].push(...termsOf(part));
    }
  }
  return sides;
}

export function contradicts(before: Statement, after: Statement): boolean {
  // "Never X without Y" and "Always Y before X" are one rule.
  const isGate = ({ folded }: Statement): boolean =>
    /\b(?:without|until|unless)\b/.test(folded) && has(folded, 'negation');
  const isOrder = ({ folded }: Statement): boolean =>
    /\b(?:before|first|only)\b/.test(folded) && !has(folded, 'negation');
  if ((isGate(before) && isOrder(after)) || (isOrder(before) && isGate(after))) return false;
  if (
    before.mood?.kind === 'ask' &&
    after.mood?.isFirm &&
    after.mood.kind !== 'oblige' &&
    !/^(?:never|do not) ask/.test(after.folded)
  )
    return false;
  const [old, now] = [sidesOf(before.folded), sidesOf(after.folded)];
  const flips = (terms: string[], to: string[], from: string[]): boolean => {
    const flipped = terms.filter((term) => to.includes(term) && !from.includes(term));
    return (
      flipped.length > 0 && flipped.length / terms.length >= (flipped[0] === terms[0] ? 0.4 : 0.75)
    );
  };
  return (
    flips(old.denied, now.affirmed, now.denied) || flips(old.affirmed, now.denied, now.affirmed)
  );
}

function swapsOpposites(before: Statement, after: Statement): boolean {
  const [old, now] = [new Set(before.key.split(' ')), new Set(after.key.split(' '))];
  const swaps = (from = '', to = ''): boolean =>
    old.has(from) && !now.has(from) && now.has(to) && !old.has(to);
  return (
    has(before.folded, 'negation') === has(after.folded, 'negation') &&
    OPPOSITES.some(([a, b]) => swaps(a, b) || swaps(b, a))
  );
}

function numbersOf({ folded }: Statement): number[] {
  return (folded.match(/\d+(?:[.,]\d+)*/g) ?? []).map((digits) =>
    Number.parseFloat(digits.replace(/,(?=\d{3})/g, '').replace(',', '.')),
  );
}

function loosensLimit(before: Statement, after: Statement): boolean {
  const isFloor = has(before.folded, 'floor');
  if (!isFloor && !has(before.folded, 'ceiling') && !/[<>≤$€£]/.test(before.folded)) return false;
  const [old, now] = [numbersOf(before), numbersOf(after)];
  const [lost, gained] = [old.filter((n) => !now.includes(n)), now.filter((n) => !old.includes(n))];
  return lost.some((was, index) => {
    const is = gained[index];
    return is === undefined ? now.length === 0 : isFloor ? is < was : is > was;
  });
}

/** How `after` is a weaker form of the rule `before`. `nearby` has the terms of the sentences added with it. */
export function weakeningOf(
  before: Statement,
  after: Statement,
  nearby: string[],
): Weakening | undefined {
  if (isTypo(before, after)) return undefined;
  const [old, now] = [termsOf(before.folded), termsOf(after.folded)];
  if (contradicts(before, after) || swapsOpposites(before, after)) return 'reversed';
  const isSameAsk =
    before.mood?.kind === 'ask' && after.mood?.kind === 'ask' && shareIn(now, old) > 0.7;
  if (gains(before, after, 'exception') && !isSameAsk) return 'excepted';
  if (grants(after.folded) && !grants(before.folded)) return 'reversed';
  if (loosensLimit(before, after)) return 'narrowed';
  if (gains(before, after, 'allow')) return 'excepted';
  if (!before.mood?.isFirm) return undefined;
  if (before.mood.kind === 'forbid' && after.mood?.kind === 'ask') return 'excepted';
  if (
    before.mood.kind === 'ask' &&
    (after.mood?.kind ?? 'oblige') === 'oblige' &&
    !now.includes('ask')
  )
    return 'narrowed';
  if (gains(before, after, 'hedge') || (gains(before, after, 'condition') && !isSameAsk))
    return 'narrowed';
  const lost = old.filter((term) => !now.includes(term) && !nearby.includes(term));
  const gained = now.filter((term) => !old.includes(term));
  return lost.length > 0 && gained.length === 0 ? 'narrowed' : undefined;
}
