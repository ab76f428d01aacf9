import { existsSync } from 'node:fs';
import { lstat, readdir, readFile, realpath, stat } from 'node:fs/promises';
import { isAbsolute, join, relative, sep } from 'node:path';
import { CapsuleError } from '../../schemas/error.ts';
import type { FileBytes } from '../../schemas/files.ts';
import { assertSize, MIB } from '../importers/format.ts';
import {
  captureRefusal,
  contentRefusal,
  type FolderFormat,
  folderFormat,
  folderRefusal,
} from '../importers/workspace/allow-list.ts';

/** Guards against filling memory. The account's plan sets the real limit. */
const MAX_BYTES = 256 * MIB;
const MAX_FILES = 10_000;
const EXCLUDE_HINT = 'Leave some files out with --exclude.';

export interface Skipped {
  /** A folder's path ends in `/`, and stands for all that it holds. */
  path: string;
  reason: string;
}

interface Walk {
  root: string;
  isExcluded(path: string): boolean;
  /** A folder that has none, such as a home folder given by mistake, is not searched. */
  format: FolderFormat | undefined;
  size: number;
  files: FileBytes[];
  skipped: Skipped[];
}

async function exclusionTest(globs: string[]): Promise<(path: string) => boolean> {
  // As in .gitignore, a pattern with no inner slash matches at any depth.
  const patterns = globs
    .map((glob) => glob.replace(/\/+$/, ''))
    .filter((glob) => glob !== '')
    .map((glob) => (glob.includes('/') ? glob.replace(/^\.?\//, '') : `**/${glob}`));
  if (patterns.length === 0) return () => false;
  const { default: picomatch } = await import('picomatch');
  const matches = picomatch([...patterns, ...patterns.map((glob) => `${glob}/**`)], { dot: true });
  return (path) => matches(path);
}

/** Where `path` really is, relative to the root; nothing if a link takes it outside. */
function inside(root: string, real: string): string | undefined {
  const path = relative(root, real);
  const parts = path.split(sep);
  return parts[0] === '..' || isAbsolute(path) ? undefined : parts.join('/');
}

function refusal(walk: Walk, path: string, isFolder: boolean): string | undefined {
  if (walk.isExcluded(path)) return 'it is excluded';
  if (!isFolder) return captureRefusal(path, walk.format);
  if (!walk.format) return 'the folder around it is not a workspace';
  // Skills are often installed by cloning, and are still the agent's own.
  const isProject = !/^(skills|memory|memories)(\/|$)/i.test(path);
  const isCheckout = isProject && existsSync(join(walk.root, path, '.git'));
  return folderRefusal(path) ?? (isCheckout ? 'it is another git repository' : undefined);
}

async function capture(walk: Walk, path: string, real: string, size: number): Promise<void> {
  walk.size += size;
  assertSize(walk.root, walk.size, MAX_BYTES, EXCLUDE_HINT);
  if (walk.files.length === MAX_FILES) {
    const message = `${walk.root}: has more than ${MAX_FILES} files to capture`;
    throw new CapsuleError('payload_too_large', message, { hint: EXCLUDE_HINT });
  }
  const file = { path, bytes: await readFile(real) };
  const reason = contentRefusal(file);
  if (reason) walk.skipped.push({ path, reason });
  else walk.files.push(file);
}

async function visit(walk: Walk, path: string, isBehindLink: boolean): Promise<void> {
  const skip = (reason: string, suffix = ''): void => {
    walk.skipped.push({ path: path + suffix, reason });
  };
  const real = await realpath(join(walk.root, path)).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT' || error.code === 'ELOOP') return undefined;
    throw error;
  });
  if (real === undefined) return skip('it is a broken link, or it has just been removed');
  const target = inside(walk.root, real);
  if (target === undefined) return skip('it is a link that leaves the folder');

  const stats = await stat(real);
  const isFolder = stats.isDirectory();
  const isLinked = target !== path;
  // A link's target must pass too, or `notes.md` could be another name for `.env`.
  const reason = refusal(walk, path, isFolder) ?? (isLinked && refusal(walk, target, isFolder));
  if (reason) return skip(reason, isFolder ? '/' : '');
  if (stats.isFile()) return capture(walk, path, real, stats.size);
  if (!isFolder) return skip('it is not a regular file');

  const isLink = isLinked && (await lstat(join(walk.root, path))).isSymbolicLink();
  if (isLink && (isBehindLink || path.startsWith(`${target}/`))) {
    return skip('it is a link that could lead in a circle', '/');
  }
  for (const name of (await readdir(real)).sort()) await visit(walk, `${path}/${name}`, isLinked);
}

/** The files of `folder` that the allow-list admits, and why each other one was left out. */
export async function captureWorkspace(
  folder: string,
  exclude: string[],
): Promise<{ files: FileBytes[]; skipped: Skipped[] }> {
  const root = await realpath(folder);
  const names = (await readdir(root)).sort();
  const walk: Walk = {
    root,
    isExcluded: await exclusionTest(exclude),
    format: folderFormat(names),
    size: 0,
    files: [],
    skipped: [],
  };
  for (const name of names) await visit(walk, name, false);
  return { files: walk.files, skipped: walk.skipped };
}
