import type { AgentRecord } from '../../../schemas/records.ts';
import type { Change } from '../../../schemas/report.ts';
import type { DiffQuery } from '../../../schemas/requests.ts';
import type { DiffAnswer } from '../../../schemas/responses.ts';
import { diff } from '../../capsule/diff.ts';
import { decodeText } from '../../importers/text/decode.ts';
import type { ChangedFile } from '../../vault/contents.ts';
import type { Caller } from '../access/caller.ts';
import { driftFrom } from './drift.ts';
import { findVersion } from './lookup.ts';
import { toVersionView } from './views.ts';

/** A file's text, or `{bytes}` for one that is not text. */
async function present(path: string, bytes: Uint8Array | undefined): Promise<unknown> {
  if (!bytes) return null;
  try {
    return await decodeText(bytes, path);
  } catch {
    return { bytes: bytes.length };
  }
}

async function toChange({ path, before, after }: ChangedFile): Promise<Change> {
  return {
    path: `files/${path}`,
    kind: !before ? 'added' : !after ? 'removed' : 'changed',
    before: await present(path, before),
    after: await present(path, after),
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
  const before = await vault.contents.read(from);
  const after = await vault.contents.read(to);
  const files = await Promise.all((await vault.contents.changedFiles(before, after)).map(toChange));
  const against = history.pins.has(from.number) ? 'pin' : 'previous';
  return {
    from: toVersionView(agent, history, from),
    to: toVersionView(agent, history, to),
    changes: [...diff(before.capsule, after.capsule), ...files],
    findings: await driftFrom(vault, from, { ...after, size: to.size }, against),
  };
}
