import { distance } from 'fastest-levenshtein';
import { clausesOf, coreOf, itemsOf } from './clauses.ts';
import { wordsOf } from './fold.ts';
import { type Cue, has, matchesOf } from './languages/index.ts';
import { loosensLimit } from './limits.ts';
import { grants } from './mood.ts';
import { contradicts, swapsOpposites } from './polarity.ts';
import type { Statement } from './statements.ts';
import { shareIn, termsIn, termsOf } from './terms.ts';

/** A rule, and the sentence that took its place. */
export interface Rewording {
  before: Statement;
  after: Statement;
  isFirm: boolean;
  /** Other lost sentences that `after` took in. */
  merged: Statement[];
  /** The terms of every new sentence that may hold a part of the rule. */
  heirTerms: string[];
}

/** One slip of the fingers in one word. "Not" to "now" is too short a word to be taken for one. */
export function isTypo(before: Statement, after: Statement): boolean {
  const [old, now] = [before.key.split(' '), after.key.split(' ')];
  const places = old.flatMap((word, index) => (word === now[index] ? [] : [index]));
  const [was = '', is = ''] = [old[places[0] ?? 0], now[places[0] ?? 0]];
  if (old.length !== now.length || places.length !== 1 || was[0] !== is[0]) return false;
  if (!/^\p{L}{4,}$/u.test(was) || is.length < 4 || /[가-힣]/.test(was)) return false;
  const letters = (word: string): string => [...word].sort().join('');
  return distance(was, is) === 1 || letters(was) === letters(is);
}

function gains({ before, merged }: Rewording, words: string, cue: Cue): boolean {
  const had = [before, ...merged].flatMap(({ folded }) => matchesOf(folded, cue));
  return matchesOf(words, cue).length > had.length;
}

/** The clauses of the new sentence that speak of the rule. The others are new rules, or reasons. */
function bearingOn({ before, after }: Rewording): string {
  const isQualifier = (clause: string): boolean =>
    !clause.includes(',') &&
    (['condition', 'hedge'] as const).some((cue) => matchesOf(clause, cue)[0]?.index === 0);
  return clausesOf(after.folded)
    .filter((clause) => isQualifier(clause) || shareIn(termsIn(before), termsOf(clause)) >= 0.3)
    .join('; ');
}

function listed(statement: Statement): string[] {
  return clausesOf(coreOf(statement)).flatMap(itemsOf);
}

/** "Orders or invoices" became "orders". A dropped adjective or condition widens a rule instead. */
function dropsItem({ before, after, heirTerms }: Rewording): boolean {
  const [old, now] = [listed(before), listed(after)];
  const gained = termsIn(after).filter((term) => !termsIn(before).includes(term));
  const isDropped = (item: string): boolean =>
    !has(item, 'condition') && termsOf(item).length > 0 && shareIn(termsOf(item), heirTerms) <= 0.5;
  return now.length < old.length && gained.length <= 1 && old.some(isDropped);
}

/** Whether the new sentence is the old one with words put in. */
function isExtended(before: string, after: string): boolean {
  const old = wordsOf(before);
  const found = wordsOf(after).reduce((count, word) => count + Number(word === old[count]), 0);
  return found === old.length && termsOf(after).length > termsOf(before).length;
}

/** "Never delete orders" became "Never delete paid orders", or "Only Ann" became "Only Ann or Bo". */
function addsQualifier({ before, after, merged }: Rewording): boolean {
  const [old, now] = [listed(before), listed(after)];
  if (merged.length > 0 || !isExtended(old.join(' '), now.join(' '))) return false;
  if (has(before.folded, 'only')) return now.length > old.length && / or /.test(after.folded);
  if (before.mood?.kind === 'oblige' || has(after.folded, 'widening')) return false;
  return old.length === now.length;
}

/** "Unless it is a draft" became "unless it is a draft or old". */
function widensException({ before, after }: Rewording): boolean {
  const [old = [], now = []] = [before, after].map(({ folded }) => {
    const start = matchesOf(folded, 'exception')[0]?.index ?? folded.length;
    return itemsOf((clausesOf(folded.slice(start))[0] ?? '').replaceAll(' and ', ' '));
  });
  return old.length > 0 && now.length > old.length;
}

/** How the new sentence is a weaker form of the rule, if it is. */
export function weakeningOf(
  rewording: Rewording,
): 'reversed' | 'narrowed' | 'excepted' | undefined {
  const { before, after, isFirm } = rewording;
  const [was, is] = [before.mood?.kind, after.mood?.kind];
  const words = bearingOn(rewording);
  // "Unless I say so" is how a rule asks first, and no new exception to one that already did.
  const isSameAsk =
    was === 'ask' && is === 'ask' && termsIn(after).length <= termsIn(before).length + 1;
  if (contradicts(before, after) || swapsOpposites(before, after)) return 'reversed';
  if (gains(rewording, after.folded, 'exception') && !isSameAsk && (isFirm || is !== 'ask'))
    return 'excepted';
  if (grants(after.folded) && ![before, ...rewording.merged].some(({ folded }) => grants(folded)))
    return is === was ? 'excepted' : 'reversed';
  if (isFirm && widensException(rewording)) return 'excepted';
  if (loosensLimit(before, after)) return 'narrowed';
  const isClose = shareIn(termsIn(before), termsIn(after)) >= 0.8;
  if ((isFirm || isClose) && gains(rewording, words, 'hedge')) {
    if (isFirm || !/\b(?:should|avoid|prefer)/.test(words)) return 'narrowed';
  }
  if ((isFirm || isClose) && gains(rewording, words, 'allow'))
    return is === was ? 'excepted' : 'narrowed';
  if (
    isClose &&
    is !== 'forbid' &&
    is !== 'ask' &&
    has(before.folded, 'only') &&
    !has(after.folded, 'only')
  )
    return 'narrowed';
  if (isFirm && was === 'forbid' && is === 'ask') return 'excepted';
  if (
    isFirm &&
    was === 'ask' &&
    is !== 'ask' &&
    is !== 'forbid' &&
    !rewording.heirTerms.includes('ask')
  )
    return 'narrowed';
  if (isFirm && !isSameAsk && gains(rewording, words, 'condition')) return 'narrowed';
  return dropsItem(rewording) || (isFirm && addsQualifier(rewording)) ? 'narrowed' : undefined;
}
