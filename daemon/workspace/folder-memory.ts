import { hash } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { Selection } from '../../schemas/manifest.ts';
import { Disk } from '../vault/disk.ts';
import { attempt, realPath } from './machine.ts';

/** How a folder or a file was last saved or restored, so that the next time carries on the same way. */
const Remembered = z.object({
  agent_id: z.string(),
  exclude: Selection.shape.exclude.default([]),
  include: Selection.shape.include.default([]),
  runtime: Selection.shape.runtime,
  places: z.boolean().default(true),
  /** The real path, and the same from `~`. The first release kept neither. */
  path: z.string().optional(),
  portable: z.string().optional(),
  /** What stays the same when it is moved or renamed on one disk. */
  inode: z.string().optional(),
  is_file: z.boolean().default(false),
  /** The version that it last agreed with. */
  version_id: z.string().optional(),
  /** False for a copy that a restore made, until it is saved from. */
  is_source: z.boolean().default(true),
  /** The variables by which a runtime's folders were found. A daemon may not have them. */
  variables: z.record(z.string(), z.string()).default({}),
});
export type Remembered = z.infer<typeof Remembered>;

function pathOf(home: string, source: string): string {
  return join(home, 'watch', `folder-${hash('sha256', realPath(source)).slice(0, 16)}.json`);
}

function read(file: string): Remembered | undefined {
  return attempt(() => Remembered.parse(JSON.parse(fs.readFileSync(file, 'utf8'))));
}

/** An inode's number is used again after a deletion, so it says nothing without its time of birth. */
function inodeOf(source: string): string | undefined {
  const stats = attempt(() => fs.statSync(source, { bigint: true }));
  return stats?.isDirectory() && stats.birthtimeNs
    ? `${stats.ino} ${stats.birthtimeNs}`
    : undefined;
}

/** How a folder was known under a path that is now gone. */
function recallMoved(home: string, source: string): Remembered | undefined {
  const inode = inodeOf(source);
  if (!inode) return undefined;
  return recallAll(home).find((item) => item.inode === inode && !fs.existsSync(item.path ?? ''));
}

export function recallFolder(home: string, source: string): Remembered | undefined {
  return read(pathOf(home, source)) ?? recallMoved(home, source);
}

/** Everything that this home has saved or restored, the latest first. */
export function recallAll(home: string): Remembered[] {
  const folder = join(home, 'watch');
  const files = (attempt(() => fs.readdirSync(folder)) ?? [])
    .filter((name) => /^folder-\w+\.json$/.test(name))
    .map((name) => join(folder, name))
    .map((file) => ({ file, time: attempt(() => fs.statSync(file).mtimeMs) ?? 0 }));
  return files.sort((a, b) => b.time - a.time).flatMap(({ file }) => read(file) ?? []);
}

export async function rememberFolder(
  home: string,
  source: string,
  choice: Omit<Remembered, 'path' | 'inode'>,
): Promise<void> {
  const file = pathOf(home, source);
  const now = Remembered.parse({ ...choice, path: realPath(source), inode: inodeOf(source) });
  const before = recallFolder(home, source);
  if (JSON.stringify(now) === JSON.stringify(before)) return;
  fs.mkdirSync(join(home, 'watch'), { recursive: true, mode: 0o700 });
  await new Disk().replace(file, JSON.stringify(now));
  // Whatever comes to lie at the old path is another source.
  const oldFile = before?.path ? pathOf(home, before.path) : file;
  if (oldFile !== file) fs.rmSync(oldFile, { force: true });
}
