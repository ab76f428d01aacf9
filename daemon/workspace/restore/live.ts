import fs from 'node:fs';
import { join } from 'node:path';
import { foldersAround } from '../../../schemas/files.ts';
import { readUpTo } from '../examine.ts';
import { attempt, inside } from '../machine.ts';
import { statOf } from './writer.ts';

/** No plan takes a larger file, so a larger one is not the version's. */
const MAX_COMPARED_BYTES = 512 * 1024 * 1024;

/** What is at a path of a place today. */
export interface Live {
  /** The path itself, or a file that stands where a folder around it should. */
  stats: fs.Stats | undefined;
  /** The first link on the way to it, or the path itself if it is one. */
  link: { path: string; leadsTo: string | undefined } | undefined;
  /** What the runtime would read there. */
  read(): Buffer | undefined;
}

/** `root` is a real path. `leadsTo` is a path in the place, or nothing for a link that leaves it. */
export function lookAt(root: string, path: string): Live {
  const whole = join(root, path);
  const read = (): Buffer | undefined =>
    attempt(() => {
      if (!fs.statSync(whole).isFile()) return undefined;
      const { bytes, isWhole } = readUpTo(whole, MAX_COMPARED_BYTES);
      return isWhole ? bytes : undefined;
    });
  for (const part of [...foldersAround(path), path]) {
    const stats = statOf(join(root, part));
    if (stats?.isSymbolicLink()) {
      const real = attempt(() => fs.realpathSync.native(join(root, part)));
      const link = { path: part, leadsTo: real && inside(root, real) };
      const isFolder = real !== undefined && fs.statSync(real).isDirectory();
      return { stats: isFolder ? statOf(whole) : stats, link, read };
    }
    if (!stats?.isDirectory() || part === path) return { stats, link: undefined, read };
  }
  return { stats: undefined, link: undefined, read };
}
