import { CapsuleError } from '../../../schemas/error.ts';
import type { AgentRecord } from '../../../schemas/records.ts';
import { choosePruned, hasRules, isRewriteDue } from '../../capsule/retention.ts';
import type { History } from '../../vault/history.ts';
import type { Caller } from '../access/caller.ts';

export function allPinned({ account, limits }: Caller): CapsuleError {
  const limit = limits.max_versions_per_agent;
  const message = `The ${account.plan} plan keeps ${limit} versions of an agent, and pins fill them.`;
  const hint = 'Unpin a version with `capsule unpin`, then try again. Nothing was changed.';
  return new CapsuleError('quota_exceeded', message, { limit, hint });
}

/** The numbers that one more version would prune. Refuses if pins leave no room for it. */
export async function planPruning(
  caller: Caller,
  agent: AgentRecord,
  history: History,
  createdAt: string,
): Promise<number[]> {
  const limit = caller.limits.max_versions_per_agent;
  if (history.count < limit && !hasRules(agent.retention)) return [];
  const incoming = { number: (history.newest?.number ?? 0) + 1, createdAt };
  const pruned = choosePruned(
    [incoming, ...(await history.all())],
    history.pins,
    agent.retention,
    limit,
  );
  if (!pruned) throw allPinned(caller);
  return pruned;
}

export async function rewriteIfDue(history: History, now: Date): Promise<void> {
  if (isRewriteDue(await history.awaitingRewrite(), history.count, now)) await history.rewrite();
}
