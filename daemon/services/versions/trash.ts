import { CapsuleError } from '../../../schemas/error.ts';
import { TRASH_DAYS, type TrashRecord } from '../../../schemas/records.ts';
import type { TrashEntry, TrashList, Undelete, Undeleted } from '../../../schemas/trash.ts';
import { ageTest, DAY_MS } from '../../capsule/clock.ts';
import type { Vault } from '../../vault/vault.ts';
import { type Caller, recordEvent } from '../access/caller.ts';
import { assertNoSecret } from './admission.ts';
import { assertRoomForAgents, chooseSlug, revokeTokensOf } from './agents.ts';
import { withAgent } from './lookup.ts';
import { toAgentView, toVersionView } from './views.ts';

const TRASH_MS = TRASH_DAYS * DAY_MS;

/** A crash in the middle of a delete or an undelete leaves an entry for something that is alive. */
async function isAlive(vault: Vault, { agent, version_number }: TrashRecord): Promise<boolean> {
  const current = await vault.catalog.agents.byId(agent.id);
  if (!current || version_number === null) return current !== undefined;
  return (await (await vault.history(current.slug)).byNumber(version_number)) !== undefined;
}

async function toEntry(vault: Vault, record: TrashRecord): Promise<TrashEntry> {
  const { id, version_number, version_count, deleted_at } = record;
  const agent = (await vault.catalog.agents.byId(record.agent.id)) ?? record.agent;
  return {
    id,
    kind: version_number === null ? 'agent' : 'version',
    agent_id: agent.id,
    agent_slug: agent.slug,
    agent_name: agent.name,
    version_number,
    version_count,
    deleted_at,
    expires_at: new Date(Date.parse(deleted_at) + TRASH_MS).toISOString(),
  };
}

/** The last deleted first. */
export async function listTrash({ vault }: Caller): Promise<TrashList> {
  const trash: TrashEntry[] = [];
  for (const record of await vault.catalog.trash.all()) {
    if (!(await isAlive(vault, record).catch(() => false)))
      trash.push(await toEntry(vault, record));
  }
  return { trash: trash.sort((a, b) => b.deleted_at.localeCompare(a.deleted_at)) };
}

async function undeleteAgent(
  caller: Caller,
  record: TrashRecord,
  request: Undelete,
): Promise<Undeleted> {
  const { home, vault } = caller;
  await assertRoomForAgents(caller, 1);
  const slug = await chooseSlug(caller, record.agent.slug, request.slug);
  const updated_at = home.now().toISOString();
  const agent = { ...record.agent, slug, visibility: 'private' as const, updated_at };
  // The delete may have been killed before it came to this.
  revokeTokensOf(caller, agent);
  return vault.withHistory(slug, async (history) => {
    await history.erase();
    if (record.commit) await history.adopt(record.commit, record.pins);
    await vault.catalog.agents.put(agent, `Undelete agent ${slug}`);
    await vault.trash.remove(record.id);
    recordEvent(caller, 'agent_undeleted', agent.id);
    return { agent: toAgentView(agent, history), version: null };
  });
}

async function undeleteVersion(
  caller: Caller,
  record: TrashRecord,
  commit: string,
): Promise<Undeleted> {
  const { vault, account, limits } = caller;
  const target = await vault.catalog.agents.byId(record.agent.id);
  if (!target) {
    const hint = `Bring it back first, with \`capsule undelete ${record.agent.slug}\`.`;
    throw new CapsuleError('conflict', "This version's agent is deleted too.", { hint });
  }
  return withAgent(caller, target, async (agent, history) => {
    const limit = limits.max_versions_per_agent;
    if (history.count >= limit) {
      const message = `The ${account.plan} plan keeps ${limit} versions of an agent, and ${agent.slug} has them all.`;
      const hint = 'Delete another version first. Nothing was changed.';
      throw new CapsuleError('quota_exceeded', message, { limit, hint });
    }
    const version = await history.reinsert(commit);
    await vault.trash.remove(record.id);
    recordEvent(caller, 'version_undeleted', agent.id, { version_number: version.number });
    return { agent: toAgentView(agent, history), version: toVersionView(agent, history, version) };
  });
}

/** Brings an agent or a version back. It is in no share, and no revoked token works again. */
export function undelete(caller: Caller, id: string, request: Undelete): Promise<Undeleted> {
  const { vault } = caller;
  assertNoSecret(request);
  return vault.withRoster(async () => {
    const record = await vault.catalog.trash.bySlug(id);
    if (!record || (await isAlive(vault, record))) {
      const hint = 'See `capsule undelete --list`.';
      throw new CapsuleError('not_found', 'There is no such thing in the trash.', { hint });
    }
    return record.version_number !== null && record.commit
      ? undeleteVersion(caller, record, record.commit)
      : undeleteAgent(caller, record, request);
  });
}

export function emptyTrash(vault: Vault): Promise<void> {
  return vault.withRoster(async () => {
    for (const id of await vault.trash.ids()) await vault.trash.remove(id);
  });
}

export function expireTrash(vault: Vault, now: Date): Promise<void> {
  return vault.withRoster(async () => {
    const records = await vault.catalog.trash.all();
    const timeOf = ({ deleted_at }: TrashRecord): number => Date.parse(deleted_at);
    const isOld = ageTest(records.map(timeOf), TRASH_MS, now);
    for (const record of records) if (isOld(timeOf(record))) await vault.trash.remove(record.id);
  });
}
