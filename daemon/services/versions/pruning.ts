import { CapsuleError } from '../../../schemas/error.ts';
import type { AgentRecord } from '../../../schemas/records.ts';
import { choosePruned, hasRules, isRewriteDue } from '../../capsule/retention.ts';
import type { History } from '../../vault/history.ts';
import { ifDamaged } from '../../vault/salvage.ts';
import type { AlarmGroup } from '../../vault/trailers.ts';
import type { Caller } from '../access/caller.ts';

export function allPinned({ account, limits }: Caller): CapsuleError {
  const limit = limits.max_versions_per_agent;
  const message = `The ${account.plan} plan keeps ${limit} versions of an agent, and pins fill them.`;
  const hint = 'Unpin a version with `capsule unpin`, then try again. Nothing was changed.';
  return new CapsuleError('quota_exceeded', message, { limit, hint });
}

function allHeld({ account, limits }: Caller): CapsuleError {
  const limit = limits.max_versions_per_agent;
  const message = `The ${account.plan} plan keeps ${limit} versions of an agent, and pins and the last versions before alarms fill them.`;
  const hint = 'Close an alarm with `capsule accept`, or unpin a version. Nothing was changed.';
  return new CapsuleError('quota_exceeded', message, { limit, hint });
}

/**
 * Only the owner may fill the plan: a runtime that did would stop every save, its owner's too.
 * `pins` are the numbers about to be pinned.
 */
export function assertMayPin(
  { account, limits, scopes }: Caller,
  pinned: ReadonlySet<number>,
  open: AlarmGroup[],
  pins: number[],
): void {
  if (scopes.includes('agents:write') || pins.every((number) => pinned.has(number))) return;
  const limit = limits.max_versions_per_agent;
  if (new Set([...pinned, ...open.map(({ good }) => good), ...pins]).size < limit) return;
  const message = `The ${account.plan} plan keeps ${limit} versions of an agent, and this pin would take the last free place.`;
  const hint =
    'Save without a pin, or ask the owner: that place needs the scope agents:write. Nothing was changed.';
  throw new CapsuleError('quota_exceeded', message, { limit, hint });
}

/** The numbers that one more version would prune. Refuses if pins and open alarms leave no room for it. */
export async function planPruning(
  caller: Caller,
  agent: AgentRecord,
  history: History,
  createdAt: string,
  open: AlarmGroup[],
): Promise<number[]> {
  const limit = caller.limits.max_versions_per_agent;
  if (history.count < limit && !hasRules(agent.retention)) return [];
  const incoming = { number: (history.newest?.number ?? 0) + 1, createdAt };
  // Nothing is pruned from a history that cannot be read to its end.
  const versions = await history.all().catch(ifDamaged);
  if (!versions) return [];
  const pruned = choosePruned(
    [incoming, ...versions],
    new Set([...history.pins, ...open.map(({ good }) => good)]),
    agent.retention,
    limit,
    caller.home.now(),
  );
  if (!pruned) throw history.pins.size >= limit ? allPinned(caller) : allHeld(caller);
  return pruned;
}

export async function rewriteIfDue(history: History, now: Date): Promise<void> {
  if (isRewriteDue(await history.awaitingRewrite(), history.count, now)) await history.rewrite();
}
