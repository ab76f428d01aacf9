import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../machine.ts';

export const UNDO_DAYS = 30;
const DAY_MS = 86_400_000;
const ID = /^\d{8}T\d{9}-[0-9a-f]{4}$/;

/** What stood at a path. A file's content is in the record's `files` folder, under the name `copy`. */
export type Before =
  | { type: 'none' }
  | { type: 'folder'; mode: number }
  | { type: 'link'; target: string }
  | { type: 'file'; mode: number; copy: string };

/** One line of a record's journal, written before the path is touched. */
export interface Entry {
  root: string;
  path: string;
  before: Before;
}

export interface About {
  kind: 'restore' | 'undo';
  title: string;
  agent_id?: string;
  time: string;
}

/** `undo/<id>/` in the home: all that one restore or undo overwrote or moved. */
export interface UndoRecord extends About {
  id: string;
  folder: string;
  isUndone: boolean;
}

export const ABOUT_FILE = 'about.json';
export const JOURNAL_FILE = 'journal.jsonl';
export const UNDONE_FILE = 'undone';

function idsIn(home: string): string[] {
  return (attempt(() => fs.readdirSync(join(home, 'undo'))) ?? [])
    .filter((id) => ID.test(id))
    .sort();
}

/** Ids sort in the order of their records, even if the clock has been set back. */
export function newRecordId(home: string, now: Date): string {
  const stamp = (time: Date): string => time.toISOString().replace(/[-:.Z]/g, '');
  const last = idsIn(home).at(-1)?.slice(0, -5) ?? '';
  const lastTime = Date.parse(
    last.replace(/(....)(..)(..)T(..)(..)(..)(...)/, '$1-$2-$3T$4:$5:$6.$7Z'),
  );
  const time = stamp(now) > last ? now : new Date(lastTime + 1);
  return `${stamp(time)}-${randomBytes(2).toString('hex')}`;
}

/** The newest first. */
export function listRecords(home: string): UndoRecord[] {
  return idsIn(home)
    .reverse()
    .flatMap((id) => {
      const folder = join(home, 'undo', id);
      const about: About | undefined = attempt(() =>
        JSON.parse(fs.readFileSync(join(folder, ABOUT_FILE), 'utf8')),
      );
      return about
        ? [{ ...about, id, folder, isUndone: fs.existsSync(join(folder, UNDONE_FILE)) }]
        : [];
    });
}

/** A line that a kill cut short was never acted on. */
export function readJournal({ folder }: Pick<UndoRecord, 'folder'>): Entry[] {
  const text = attempt(() => fs.readFileSync(join(folder, JOURNAL_FILE), 'utf8')) ?? '';
  return text.split('\n').flatMap((line) => attempt<Entry>(() => JSON.parse(line)) ?? []);
}

export function expireRecords(home: string, now: Date): void {
  for (const { folder, time } of listRecords(home)) {
    const isOld = now.getTime() - Date.parse(time) > UNDO_DAYS * DAY_MS;
    if (isOld) attempt(() => fs.rmSync(folder, { recursive: true }));
  }
}
