import { CapsuleError } from '../../../schemas/error.ts';
import { nearestName } from '../../../schemas/parse.ts';
import type { AgentRecord } from '../../../schemas/records.ts';
import type { VersionRef } from '../../../schemas/requests.ts';
import type { History, Version } from '../../vault/history.ts';
import { assertMayTouch, type Caller } from '../access/caller.ts';

function noSuchAgent(nearest?: string): CapsuleError {
  const hint = nearest ? `Did you mean "${nearest}"?` : 'See `capsule list`.';
  return new CapsuleError('not_found', 'There is no such agent.', { hint });
}

async function byName({ vault }: Caller, name: string): Promise<AgentRecord | undefined> {
  const fold = (text: string): string => text.normalize('NFC').toLowerCase();
  const all = await vault.catalog.agents.all();
  const named = all.filter((agent) => fold(agent.name) === fold(name));
  if (named.length <= 1) return named[0] ?? all.find((agent) => agent.slug === fold(name));
  throw new CapsuleError('conflict', 'Several agents have this name.', {
    hint: `Use a slug: ${named.map((agent) => agent.slug).join(', ')}.`,
  });
}

/** The caller's agent with this id or slug or, failing those, this name. */
export async function findAgent(caller: Caller, reference: string): Promise<AgentRecord> {
  const { agents } = caller.vault.catalog;
  const agent =
    (await agents.bySlug(reference)) ??
    (await agents.byId(reference)) ??
    (await byName(caller, reference));
  const mayList = !caller.agentId && caller.scopes.includes('agents:read');
  if (!agent) throw noSuchAgent(mayList ? nearestName(reference, await agents.slugs()) : undefined);
  assertMayTouch(caller, agent.id);
  return agent;
}

export async function findVersion(
  history: History,
  reference: VersionRef = 'latest',
): Promise<Version> {
  const number = /^v?(\d+)$/.exec(String(reference))?.[1];
  let version = history.newest;
  if (number) version = await history.byNumber(Number(number));
  else if (reference !== 'latest') version = await history.byId(String(reference));
  if (version) return version;
  const hint = history.newest
    ? `The newest is version ${history.newest.number}. Older ones may have been pruned.`
    : 'This agent has no version yet: take a snapshot first.';
  throw new CapsuleError('not_found', 'There is no such version.', { hint });
}

/** Runs `task` as the agent's only writer, with its record as it is once the turn has come. */
export function withAgent<T>(
  { vault }: Caller,
  { id, slug }: AgentRecord,
  task: (agent: AgentRecord, history: History) => Promise<T>,
): Promise<T> {
  return vault.withHistory(slug, async (history) => {
    const agent = await vault.catalog.agents.bySlug(slug);
    if (agent?.id !== id) throw noSuchAgent();
    return task(agent, history);
  });
}
