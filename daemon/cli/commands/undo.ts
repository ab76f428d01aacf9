import { join } from 'node:path';
import type { Command } from 'commander';
import type { AgentDetail } from '../../../schemas/responses.ts';
import { agentPath } from '../../http/client.ts';
import { findRecord, undo } from '../../workspace/restore/undo.ts';
import { type Entry, listRecords, readJournal } from '../../workspace/restore/undo-store.ts';
import { firstOf } from '../capture-report.ts';
import { action, define, type Invocation, type Outcome } from '../command.ts';
import { homePath } from '../connect.ts';
import { oneLine, paint, shortTime, table } from '../terminal.ts';

function list(home: string): Outcome {
  const records = listRecords(home);
  const rows = records.map(({ id, time, title, isUndone }) => [
    id,
    shortTime(time),
    title + (isUndone ? ' (undone)' : ''),
  ]);
  return {
    json: { records: records.map(({ isUndone, ...record }) => ({ ...record, undone: isUndone })) },
    lines:
      rows.length > 0 ? table(['ID', 'TIME (UTC)', 'WHAT'], rows) : ['There is nothing to undo.'],
  };
}

/** Each path once, with what first stood there. */
function changesOf(entries: Entry[]): { put_back: string[]; removed: string[] } {
  const first = new Map(
    entries.toReversed().map(({ root, path, before }) => [join(root, path), before.type]),
  );
  const paths = [...first.keys()].sort();
  const isFolder = (path: string, index: number): boolean =>
    first.get(path) === 'folder' ||
    paths.slice(index + 1, index + 20).some((next) => next.startsWith(`${path}/`));
  return {
    put_back: paths.filter((path) => first.get(path) === 'file' || first.get(path) === 'link'),
    removed: paths.filter((path, index) => first.get(path) === 'none' && !isFolder(path, index)),
  };
}

async function run({
  api,
  args: [which],
  options,
}: Invocation<{ list?: boolean; dryRun?: boolean }, [string?]>): Promise<Outcome> {
  const home = homePath(options.home);
  if (options.list) return list(home);
  const isId = which !== undefined && /^\d{8}T/.test(which);
  const agent = which && !isId ? (await api.get<AgentDetail>(agentPath(which))).agent : undefined;
  const record = findRecord(
    home,
    isId ? which : undefined,
    ({ agent_id }) => !agent || agent_id === agent.id,
  );
  const changes = changesOf(readJournal(record));
  const journal = options.dryRun ? undefined : await undo(home, record, new Date());
  const rows = (label: string, paths: string[]): string[] =>
    firstOf(
      paths.map((path) => `  ${paint('dim', label.padEnd(9))} ${oneLine(path)}`),
      40,
    );
  const redo = journal?.isWhole ? journal.id : null;
  return {
    json: { id: record.id, title: record.title, dry_run: !journal, ...changes, undo: redo },
    lines: [
      `${journal ? 'Undid' : 'Would undo'}: ${oneLine(record.title)}`,
      ...rows('put back', changes.put_back),
      ...rows(journal ? 'removed' : 'remove', changes.removed),
      ...(redo ? [`What that replaced is kept too: \`capsule undo ${redo}\` brings it back.`] : []),
    ],
  };
}

export function addUndoCommand(program: Command): void {
  define(
    program,
    'undo [agent|id]',
    'put back what the last restore overwrote or moved',
    'undo',
    'undo --list',
  )
    .option('--list', 'list what can be undone')
    .option('-n, --dry-run', 'show what would be done')
    .action(action(run));
}
