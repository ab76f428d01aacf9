import { matchesOf } from './languages/index.ts';
import { moodOf } from './mood.ts';
import type { Statement } from './statements.ts';

const CLAUSE_END = /[;。()]| - | (?:because|since|so that) /;
const ITEM_END =
  /[,、،:]| \/ | (?:and|or|nor|und|oder|et|ou|ni|y|o|e|nem|и|или|أو|또는|및) |或者?|和|以及|または|や|(?<=[가-힣])(?:이?나|[와과]) /;

export function clausesOf(folded: string): string[] {
  return folded
    .split(CLAUSE_END)
    .map((clause) => clause.trim())
    .filter(Boolean);
}

/** The things that a clause lists: "orders, invoices or refunds". */
export function itemsOf(clause: string): string[] {
  return clause
    .split(ITEM_END)
    .map((item) => item.trim())
    .filter(Boolean);
}

function withoutException(clause: string): string {
  const [cue] = matchesOf(clause, 'exception');
  if (!cue?.index) return clause;
  // Japanese and Korean name the exception before the word for "except".
  return /[ぁ-ん가-힣]/.test(clause)
    ? clause.slice(cue.index + cue[0].length)
    : clause.slice(0, cue.index);
}

/** A rule without its reasons, asides and exceptions, all of which can go and leave it whole. */
export function coreOf({ folded }: Statement): string {
  const clauses = clausesOf(folded);
  const isAside = (clause: string): boolean =>
    folded.includes(`(${clause})`) && !moodOf(clause)?.isFirm;
  const directing = clauses.filter((clause) => moodOf(clause) && !isAside(clause));
  return (directing.length > 0 ? directing : clauses).map(withoutException).join('; ');
}
