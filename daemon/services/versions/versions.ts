import { LRUCache } from 'lru-cache';
import { CapsuleError } from '../../../schemas/error.ts';
import { toWireFile, type WireFile } from '../../../schemas/files.ts';
import type { AgentRecord } from '../../../schemas/records.ts';
import type { PageQuery, VersionRef } from '../../../schemas/requests.ts';
import type { Deleted, VersionDetail, VersionList } from '../../../schemas/responses.ts';
import type { Content } from '../../vault/contents.ts';
import { type Caller, recordEvent } from '../access/caller.ts';
import { decodeCursor, toPage } from '../cursor.ts';
import { closeAlarms } from '../review/alarms.ts';
import { idsOf, openIn } from '../review/open.ts';
import { withdrawVersion } from '../sharing/share-upkeep.ts';
import { deletionTime } from './agents.ts';
import { findVersion, withAgent } from './lookup.ts';
import { toVersionView } from './views.ts';

/** A version never changes, apart from its pin and its open alarms. */
const answers = new LRUCache<string, VersionDetail>({ maxSize: 2 * 1024 * 1024 });

export async function listVersions(
  { vault }: Caller,
  agent: AgentRecord,
  { limit, cursor }: PageQuery,
): Promise<VersionList> {
  const before = decodeCursor(cursor);
  const history = await vault.history(agent.slug);
  const found = await history.select((version) => version.number < before, limit + 1);
  const { items, next_cursor } = toPage(found, limit, (version) => version.number);
  return { versions: items.map((version) => toVersionView(agent, history, version)), next_cursor };
}

/** An answer is held in memory several times over. A larger version's files are streamed instead. */
const MAX_ANSWER_BYTES = 64 * 1024 * 1024;

async function readInline({ vault, limits }: Caller, content: Content): Promise<WireFile[]> {
  const limit = Math.max(MAX_ANSWER_BYTES, limits.max_inline_bytes);
  const files: WireFile[] = [];
  let size = 0;
  for await (const file of vault.contents.readFiles(content)) {
    size += file.bytes.length;
    if (size > limit) {
      throw new CapsuleError(
        'payload_too_large',
        "This version's files are too large for one answer.",
        {
          limit,
          hint: 'Add ?files=false. The routes /files and /contents under this one list and stream them.',
        },
      );
    }
    files.push(toWireFile(file));
  }
  return files;
}

export async function getVersion(
  caller: Caller,
  agent: AgentRecord,
  reference: VersionRef,
  withFiles: boolean,
): Promise<VersionDetail> {
  const { vault } = caller;
  const history = await vault.history(agent.slug);
  const version = await findVersion(history, reference);
  const view = toVersionView(agent, history, version);
  const key = `${version.commit} ${agent.id} ${view.pinned} ${view.open_alarms} ${withFiles}`;
  const known = answers.get(key);
  if (known) return known;
  const content = await vault.contents.read(version);
  const files = withFiles ? await readInline(caller, content) : undefined;
  const answer = Object.freeze({
    version: { ...view, capsule: content.capsule, files },
  });
  answers.set(key, answer, {
    size: (files ?? []).reduce((sum, file) => sum + file.content.length + 100, version.size),
  });
  return answer;
}

/** Moves a version to the trash: off the branch and out of every share, at once. */
export function deleteVersion(
  caller: Caller,
  target: AgentRecord,
  reference: VersionRef,
): Promise<Deleted> {
  return withAgent(caller, target, async (agent, history) => {
    const version = await findVersion(history, reference);
    if (version.id === history.newest?.id) {
      const hint = 'Roll back or take another snapshot first.';
      throw new CapsuleError('conflict', 'The newest version cannot be deleted.', { hint });
    }
    if (history.pins.has(version.number)) {
      throw new CapsuleError('conflict', 'A pinned version cannot be deleted.', {
        hint: 'Unpin it first.',
      });
    }
    await withdrawVersion(caller, agent, version);
    // With the version that they are measured from, the owner gives up its alarms too.
    const groups = openIn(agent, history.newest).filter(({ good }) => good === version.number);
    await closeAlarms(caller, agent, history, idsOf(groups));
    await caller.vault.trash.put({
      id: version.id,
      agent,
      version_number: version.number,
      version_count: 1,
      commit: version.commit,
      pins: [],
      deleted_at: deletionTime(caller, agent, history),
    });
    await history.rewrite(version);
    recordEvent(caller, 'version_deleted', agent.id, { version_number: version.number });
    return { deleted: true, id: version.id };
  });
}
