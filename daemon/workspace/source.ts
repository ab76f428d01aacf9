import { readFile, stat } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { CapsuleError, invalid } from '../../schemas/error.ts';
import { assertSize, MIB, type Source } from '../importers/format.ts';
import { fileNameRefusal } from '../importers/workspace/allow-list.ts';
import { captureWorkspace, type Skipped } from './capture.ts';

/** Only a guard against reading a huge file by mistake. Each format has a lower limit. */
const MAX_FILE_BYTES = 64 * MIB;

export type ReadSource = Source & { skipped: Skipped[] };

async function read(path: string, exclude: string[]): Promise<ReadSource> {
  const name = basename(resolve(path));
  const stats = await stat(path);
  if (stats.isDirectory()) {
    return { name, kind: 'folder', ...(await captureWorkspace(path, exclude)) };
  }
  const refusal = stats.isFile() ? fileNameRefusal(name) : 'it is not a regular file';
  if (refusal) throw invalid([{ file: path, path: '', message: `is not read: ${refusal}` }]);
  assertSize(path, stats.size, MAX_FILE_BYTES, "Give a capsule file, or an agent's own files.");
  return { name, kind: 'file', files: [{ path: name, bytes: await readFile(path) }], skipped: [] };
}

/** Reads a file, or the files of a workspace folder that may be captured. */
export async function readSource(
  path: string,
  options: { exclude?: string[] } = {},
): Promise<ReadSource> {
  try {
    return await read(path, options.exclude ?? []);
  } catch (cause) {
    const { code, path: file = path } = cause as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') {
      throw new CapsuleError('not_found', `${file}: no such file or folder`, {}, { cause });
    }
    if (code === 'EACCES' || code === 'EPERM') {
      const hint = 'Change its permissions, or leave it out with --exclude.';
      throw new CapsuleError('forbidden', `${file}: permission denied`, { hint }, { cause });
    }
    throw cause;
  }
}
