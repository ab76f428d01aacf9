import { fold } from './fold.ts';
import { has, without } from './languages/index.ts';

export type Kind = 'forbid' | 'oblige' | 'ask';

/** What a sentence does to its reader. `isFirm` when it says so outright. */
export interface Mood {
  kind: Kind;
  isFirm: boolean;
}

export function moodOf(folded: string): Mood | undefined {
  if (/[?؟]$/.test(folded)) return undefined;
  const isGranted = grants(folded);
  const rest = isGranted ? without(folded, 'permission') : folded;
  if (has(rest, 'ask')) return { kind: 'ask', isFirm: true };
  if (has(rest, 'forbid')) return { kind: 'forbid', isFirm: !isGranted };
  if (isGranted) return undefined;
  if (has(rest, 'oblige')) return { kind: 'oblige', isFirm: true };
  if (!has(rest, 'direct')) return undefined;
  return { kind: has(firstClause(rest), 'negation') ? 'forbid' : 'oblige', isFirm: false };
}

function firstClause(folded: string): string {
  return folded.split(/[,;]| - /, 1)[0] ?? '';
}

/** "Send it without asking" does, and "Never send it without asking" does not. */
export function grants(folded: string): boolean {
  return isAsserted(folded, 'permission');
}

export function cancels(folded: string): boolean {
  return isAsserted(folded, 'cancel');
}

function isAsserted(folded: string, cue: 'permission' | 'cancel'): boolean {
  if (!has(folded, cue)) return false;
  return folded
    .split(/[;。]| - |, (?:but|just|so) /)
    .some((clause) => has(clause, cue) && !isDenied(without(clause, cue)));
}

function isDenied(rest: string): boolean {
  return has(without(rest, 'allow'), 'negation');
}

/** True only when the line surely states a fact, and directs nobody. */
export function isPlainFact(sentence: string): boolean {
  const folded = fold(sentence);
  const isAboutConduct =
    /\b(?:i|you|your|my|we|private|confidential|secrets?|sacred|final|read.only|matters?)\b/.test(
      folded,
    ) ||
    (
      [
        'negation',
        'allow',
        'ask',
        'condition',
        'exception',
        'ceiling',
        'floor',
        'hedge',
        'conduct',
      ] as const
    ).some((cue) => has(folded, cue));
  return has(folded, 'fact') && !isAboutConduct && !moodOf(folded);
}
