import fs from 'node:fs';
import { join } from 'node:path';
import { CapsuleError } from '../../../schemas/error.ts';
import { describeError } from '../../log.ts';
import { attempt } from '../machine.ts';
import { Journal } from './journal.ts';
import {
  type About,
  type Entry,
  expireRecords,
  listRecords,
  readJournal,
  UNDO_DAYS,
  UNDONE_FILE,
  type UndoRecord,
} from './undo-store.ts';
import { statOf, temporaryBeside, Writer } from './writer.ts';

function isAsItWas({ root, path, before }: Entry, kept: string): boolean {
  const whole = join(root, path);
  const stats = statOf(whole);
  if (before.type === 'link')
    return stats?.isSymbolicLink() === true && fs.readlinkSync(whole) === before.target;
  if (before.type !== 'file' || !stats?.isFile()) return false;
  const copy = fs.statSync(kept);
  if (stats.size !== copy.size || (stats.mode & 0o7777) !== before.mode) return false;
  return (
    stats.ino === copy.ino ||
    attempt(() => fs.readFileSync(whole).equals(fs.readFileSync(kept))) === true
  );
}

async function putBack(
  writer: Writer,
  record: Pick<UndoRecord, 'id' | 'folder'>,
  entries: Entry[],
): Promise<void> {
  for (const entry of entries.toReversed()) {
    const { root, path, before } = entry;
    const kept = before.type === 'file' ? join(record.folder, 'files', before.copy) : '';
    attempt(() => fs.unlinkSync(temporaryBeside(join(root, path), record.id)));
    if (isAsItWas(entry, kept)) continue;
    if (before.type === 'none') await writer.remove(root, path);
    else if (before.type === 'link') await writer.link(root, path, before.target);
    else if (before.type === 'folder') await writer.folder(root, path, before.mode);
    else {
      if (!(before.mode & 0o400)) fs.chmodSync(kept, 0o600);
      await writer.file(root, path, kept, before.mode);
    }
  }
}

function markUndone({ folder }: Pick<UndoRecord, 'folder'>): void {
  attempt(() => fs.writeFileSync(join(folder, UNDONE_FILE), ''));
}

/** Takes back what a failed change had done so far, and says how things stand. */
async function explainFailure(
  home: string,
  failed: Journal,
  about: About,
  cause: unknown,
): Promise<CapsuleError> {
  const code = cause instanceof CapsuleError ? cause.code : 'storage_failed';
  const message = `The ${about.kind} failed: ${describeError(cause)}`;
  try {
    const title = `Taking back a failed ${about.kind}`;
    const writer = new Writer(new Journal(home, { ...about, kind: 'undo', title }));
    await putBack(writer, failed, failed.entries);
    await writer.finish();
    markUndone(failed);
    return new CapsuleError(code, message, { hint: 'Nothing was changed.' });
  } catch {
    const hint = `Some files were changed. Once that is mended, \`capsule undo ${failed.id}\` puts them back.`;
    return new CapsuleError(code, message, { hint });
  }
}

/** Runs `change` so that it can be undone, and gives its journal. If it fails, it is undone at once. */
export async function undoably(
  home: string,
  about: About,
  change: (writer: Writer) => Promise<void>,
): Promise<Journal> {
  const journal = new Journal(home, about);
  const writer = new Writer(journal);
  try {
    await change(writer);
  } catch (error) {
    throw await explainFailure(home, journal, about, error);
  }
  await writer.finish();
  expireRecords(home, new Date(about.time));
  return journal;
}

/** The record with this id or, of those that pass `test`, the latest restore that still stands. */
export function findRecord(
  home: string,
  id: string | undefined,
  test: (record: UndoRecord) => boolean = () => true,
): UndoRecord {
  const record = listRecords(home).find((item) =>
    id ? item.id === id : item.kind === 'restore' && !item.isUndone && test(item),
  );
  if (record) return record;
  throw new CapsuleError(
    'not_found',
    id ? 'There is no such record.' : 'There is no restore to undo.',
    {
      hint: `\`capsule undo --list\` shows those of the last ${UNDO_DAYS} days.`,
    },
  );
}

/** Puts back all that `record` changed. What that overwrites is kept in a record of its own. */
export async function undo(home: string, record: UndoRecord, now: Date): Promise<Journal> {
  const title = `Undo of "${record.title}"`;
  const about: About = { kind: 'undo', title, agent_id: record.agent_id, time: now.toISOString() };
  const journal = await undoably(home, about, (writer) =>
    putBack(writer, record, readJournal(record)),
  );
  markUndone(record);
  return journal;
}
