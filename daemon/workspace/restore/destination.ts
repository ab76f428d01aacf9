import { basename, dirname, isAbsolute } from 'node:path';
import { CapsuleError } from '../../../schemas/error.ts';
import type { InventoryAnswer } from '../../../schemas/responses.ts';
import { isUsualFolder } from '../../runtimes/index.ts';
import type { Machine } from '../../runtimes/runtime.ts';
import { type Remembered, recallAll } from '../folder-memory.ts';
import { fromPortable, realPath } from '../machine.ts';

export interface Origin {
  folder: string;
  /** What was saved: the folder, or one file in it. */
  path: string;
  /** False where only the version says so. Whoever may save versions could have named any folder. */
  isTrusted: boolean;
}

/** Something that this home has saved or restored, and where it is for this user. */
interface Known extends Remembered {
  path: string;
  folder: string;
}

function knownPaths(home: string, machine: Machine): Known[] {
  return recallAll(home).flatMap((item) => {
    if (item.portable === undefined) return [];
    const path = realPath(fromPortable(item.portable, machine.home));
    return { ...item, path, folder: item.is_file ? dirname(path) : path };
  });
}

/** Saving one file gives a version no say in the rest of its folder. */
function keepsTo({ is_file, path }: Known, { capture, files }: InventoryAnswer): boolean {
  if (!is_file) return true;
  const entries = [...files, ...(capture?.links ?? []), ...(capture?.folders ?? [])];
  return entries.every((entry) => entry.path === basename(path));
}

/** Where a version came from, on this machine and for this user. */
export function originOf(inventory: InventoryAnswer, home: string, machine: Machine): Origin {
  const { version, capture } = inventory;
  const stored = fromPortable(capture?.places[0]?.path ?? '', machine.home);
  const named = isAbsolute(stored) ? realPath(stored) : undefined;
  const all = knownPaths(home, machine);
  const own = all.filter(({ agent_id }) => agent_id === version.agent_id);
  const fitting = own.filter((item) => keepsTo(item, inventory));
  const sources = fitting.filter(({ is_source }) => is_source);
  const present = sources.filter(({ folder }) => machine.isFolder(folder));
  const agreeing = fitting.find(({ folder }) => folder === named);

  // The same files may have been saved from a folder that has since moved, which made no version.
  const known =
    present.find(({ version_id }) => version_id === version.id) ??
    (named && machine.isFolder(named) ? agreeing : undefined) ??
    present[0] ??
    (named ? agreeing : sources[0]);
  if (known) return { folder: known.folder, path: known.path, isTrusted: true };

  if (!named) {
    const message = `Version ${version.version_number} did not come from a folder on this machine.`;
    const hint = 'Say where it goes with --to DIR.';
    throw new CapsuleError('validation_failed', message, { hint });
  }
  // On a new machine, a runtime's own folder is named by its description too.
  const isNewHere = !own.some(({ is_source }) => is_source);
  const isFree = !all.some(({ folder }) => folder === named);
  const isTrusted = isNewHere && isFree && isUsualFolder(named, machine);
  return { folder: named, path: named, isTrusted };
}
