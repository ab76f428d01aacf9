import fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { foldersAround } from '../../../schemas/files.ts';
import { errorCode } from '../../vault/disk.ts';
import { readUpTo } from '../examine.ts';
import { attempt, inside, realPath } from '../machine.ts';

/** No plan takes a larger file, so a larger one is not the version's. */
const MAX_COMPARED_BYTES = 512 * 1024 * 1024;

export interface LiveLink {
  path: string;
  /** The path in the place that it points at, be that a link too. Nothing, if it points outside. */
  next: string | undefined;
}

/** What is at a path of a place today. */
export interface Live {
  /** Of the path itself, or else of the obstacle. */
  stats?: fs.Stats;
  /** What stands where a folder around the path should. */
  obstacle?: string;
  /** The first link on the way to the path, which may be the path itself. */
  link?: LiveLink;
}

/** What is at `path` itself, link or not. */
export function statOf(path: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (errorCode(error) === 'ENOTDIR' || errorCode(error) === 'ELOOP') return undefined;
    throw error;
  }
}

function linkAt(root: string, path: string): LiveLink {
  const whole = join(root, path);
  const target = resolve(dirname(whole), fs.readlinkSync(whole));
  const byRealName = join(realPath(dirname(target)), basename(target));
  return { path, next: inside(root, target) ?? inside(root, byRealName) };
}

/** `root` is a real path. */
export function lookAt(root: string, path: string): Live {
  let link: LiveLink | undefined;
  for (const folder of foldersAround(path)) {
    const stats = statOf(join(root, folder));
    if (!stats) return { link };
    if (stats.isDirectory()) continue;
    if (stats.isSymbolicLink()) link ??= linkAt(root, folder);
    const leadsOn = attempt(() => fs.statSync(join(root, folder)).isDirectory());
    if (!leadsOn) return { stats, link, obstacle: folder };
  }
  const stats = statOf(join(root, path));
  if (stats?.isSymbolicLink()) link ??= linkAt(root, path);
  return { stats, link };
}

/** What the runtime would read at a path. */
export function readLive(root: string, path: string): Buffer | undefined {
  return attempt(() => {
    const whole = join(root, path);
    if (!fs.statSync(whole).isFile()) return undefined;
    const { bytes, isWhole } = readUpTo(whole, MAX_COMPARED_BYTES);
    return isWhole ? bytes : undefined;
  });
}

/** All that is not a folder, at or under a path. Links are not followed. */
export function filesUnder(root: string, path: string): string[] {
  if (!statOf(join(root, path))?.isDirectory()) return [path];
  return fs.readdirSync(join(root, path)).flatMap((name) => filesUnder(root, `${path}/${name}`));
}
