import type { AgentRecord } from '../../../schemas/records.ts';
import type { VersionRef } from '../../../schemas/requests.ts';
import type { VersionAnswer } from '../../../schemas/responses.ts';
import type { History, Version } from '../../vault/history.ts';
import { type Caller, recordEvent } from '../access/caller.ts';
import { openIn } from '../review/open.ts';
import { showPin } from '../sharing/share-upkeep.ts';
import { findVersion, withAgent } from './lookup.ts';
import { assertMayPin } from './pruning.ts';
import { toVersionView } from './views.ts';

/** It is noted before the pin is made, so that no crash lets a runtime's pin pass for the owner's. */
async function noteWhosePin(
  caller: Caller,
  agent: AgentRecord,
  history: History,
  { number }: Version,
  pinned: boolean,
): Promise<void> {
  const isOwner = caller.scopes.includes('agents:write');
  if (!pinned || (!isOwner && history.pins.has(number))) return;
  if (agent.runtime_pins.includes(number) !== isOwner) return;
  const others = agent.runtime_pins.filter((pin) => pin !== number && history.pins.has(pin));
  const runtime_pins = isOwner ? others : [...others, number];
  await caller.vault.catalog.agents.put(
    { ...agent, runtime_pins },
    `Note who pinned ${agent.slug} v${number}`,
  );
}

/** For a caller that already has the agent's turn. */
export async function pinInHistory(
  caller: Caller,
  agent: AgentRecord,
  history: History,
  version: Version,
  pinned = true,
): Promise<void> {
  if (pinned) assertMayPin(caller, history.pins, openIn(agent, history.newest), [version.number]);
  await noteWhosePin(caller, agent, history, version, pinned);
  if (history.pins.has(version.number) === pinned) return;
  await (pinned ? history.pin(version) : history.unpin(version));
  const kind = pinned ? 'version_pinned' : 'version_unpinned';
  recordEvent(caller, kind, agent.id, { version_number: version.number });
  await showPin(caller, agent, version, pinned);
}

export function setPin(
  caller: Caller,
  target: AgentRecord,
  reference: VersionRef,
  pinned: boolean,
): Promise<VersionAnswer> {
  return withAgent(caller, target, async (agent, history) => {
    const version = await findVersion(history, reference);
    await pinInHistory(caller, agent, history, version, pinned);
    return { version: toVersionView(agent, history, version) };
  });
}
