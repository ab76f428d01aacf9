import type { AgentRecord } from '../../../schemas/records.ts';
import type { Change } from '../../../schemas/report.ts';
import type { DiffQuery } from '../../../schemas/requests.ts';
import type { DiffAnswer } from '../../../schemas/responses.ts';
import { diff } from '../../capsule/diff.ts';
import { decodeText } from '../../importers/text/decode.ts';
import type { Content } from '../../vault/contents.ts';
import type { History, Version } from '../../vault/history.ts';
import type { Vault } from '../../vault/vault.ts';
import type { Caller } from '../access/caller.ts';
import { driftFrom, type Subject } from './drift.ts';
import { findVersion } from './lookup.ts';
import { toVersionView } from './views.ts';

/** Past these, a file is told by its size, so that an answer stays small enough to hold. */
const MAX_FILE_BYTES = 4 * 1024 * 1024;
const MAX_TEXT_BYTES = 32 * 1024 * 1024;

async function fileChanges(vault: Vault, from: Content, to: Content): Promise<Change[]> {
  let room = MAX_TEXT_BYTES;
  /** A file's text, or `{bytes}` for one that is too large or is not text. */
  const present = async (path: string, oid: string | undefined): Promise<unknown> => {
    if (!oid) return null;
    const bytes = await vault.contents.readBlob(to, oid);
    const size = { bytes: bytes.length };
    if (bytes.length > Math.min(room, MAX_FILE_BYTES)) return size;
    room -= bytes.length;
    return decodeText(bytes, path).catch(() => size);
  };
  const changes: Change[] = [];
  for (const { path, before, after } of await vault.contents.changedFiles(from, to)) {
    changes.push({
      path,
      kind: !before ? 'added' : !after ? 'removed' : 'changed',
      before: await present(path, before),
      after: await present(path, after),
    });
  }
  return changes;
}

export async function compareContents(
  vault: Vault,
  history: History,
  from: Version,
  subject: Subject,
): Promise<Omit<DiffAnswer, 'from' | 'to'>> {
  const before = await vault.contents.read(from);
  const against = history.pins.has(from.number) ? 'pin' : 'previous';
  return {
    changes: [
      ...diff(before.capsule, subject.capsule),
      ...(await fileChanges(vault, before, subject)),
    ],
    findings: await driftFrom(vault, from, subject, against),
  };
}

/** `to` is the newest version unless given, and `from` the one before `to`. */
export async function compareVersions(
  { vault }: Caller,
  agent: AgentRecord,
  query: DiffQuery,
): Promise<DiffAnswer> {
  const history = await vault.history(agent.slug);
  const to = await findVersion(history, query.to || undefined);
  const from = query.from
    ? await findVersion(history, query.from)
    : ((await history.select((version) => version.number < to.number, 1))[0] ?? to);
  const subject = { ...(await vault.contents.read(to)), size: to.size };
  return {
    from: toVersionView(agent, history, from),
    to: toVersionView(agent, history, to),
    ...(await compareContents(vault, history, from, subject)),
  };
}
