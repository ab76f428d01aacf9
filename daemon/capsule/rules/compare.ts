import { judgeAdditions } from './additions.ts';
import type { RuleChange } from './change.ts';
import { addedInComments, hunksBetween, type Text } from './edits.ts';
import { judgeLosses } from './losses.ts';

/** The changes that weaken an agent's rules. Both lists hold all of its identity texts. */
export function compareRules(before: Text[], after: Text[]): RuleChange[] {
  const hunks = hunksBetween(before, after);
  const { changes, quoted } = judgeLosses(hunks);
  const added = [...hunks.flatMap((hunk) => hunk.added), ...addedInComments(before, after)];
  const lost = hunks.flatMap((hunk) => hunk.lost);
  const all = [...changes, ...judgeAdditions({ added, lost, quoted, before })];
  return [...new Map(all.map((change) => [`${change.name}\n${change.key}`, change])).values()];
}
