import { dirname, isAbsolute } from 'node:path';
import { CapsuleError } from '../../../schemas/error.ts';
import type { InventoryAnswer } from '../../../schemas/responses.ts';
import { isUsualFolder } from '../../runtimes/index.ts';
import type { Machine } from '../../runtimes/runtime.ts';
import { type Remembered, recallAll } from '../folder-memory.ts';
import { fromPortable, realPath } from '../machine.ts';

export interface Origin {
  folder: string;
  /** False where only the version says so. Whoever may save versions could have named any folder. */
  isTrusted: boolean;
}

/** Where a version came from, on this machine and for this user. */
export function originOf(
  { version, capture }: InventoryAnswer,
  home: string,
  machine: Machine,
): Origin {
  const all = recallAll(home).filter(({ portable }) => portable !== undefined);
  const own = all.filter(({ agent_id }) => agent_id === version.agent_id);
  const folderOf = ({ portable = '', is_file }: Remembered): string =>
    is_file ? dirname(portable) : portable;
  const resolve = (portable: string): string => realPath(fromPortable(portable, machine.home));
  const stored = capture?.places[0]?.path;
  const saved = own.filter(({ is_source }) => is_source);

  // The same files may have been saved from a folder that has since moved, which made no version.
  const known = [
    saved.find(
      (item) => item.version_id === version.id && machine.isFolder(resolve(folderOf(item))),
    ),
    own.find((item) => folderOf(item) === stored && machine.isFolder(resolve(stored))),
    saved.find((item) => machine.isFolder(resolve(folderOf(item)))),
    own.find((item) => folderOf(item) === stored),
    stored === undefined ? saved[0] : undefined,
  ].find(Boolean);
  if (known) return { folder: resolve(folderOf(known)), isTrusted: true };

  if (stored === undefined || !isAbsolute(fromPortable(stored, machine.home))) {
    throw new CapsuleError(
      'validation_failed',
      `Version ${version.version_number} did not come from a folder on this machine.`,
      {
        hint: 'Say where it goes with --to DIR.',
      },
    );
  }
  const folder = resolve(stored);
  const isFree = saved.length === 0 && !all.some((item) => resolve(folderOf(item)) === folder);
  return { folder, isTrusted: isFree && isUsualFolder(folder, machine) };
}
