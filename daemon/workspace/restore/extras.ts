import { SELF_HOSTED } from '../../../schemas/config.ts';
import { foldersAround } from '../../../schemas/files.ts';
import { covers, type Inventory, type Located } from '../../../schemas/manifest.ts';
import { examine } from '../examine.ts';
import { realPath } from '../machine.ts';
import type { Found, Walk } from '../walk.ts';
import { lookAt } from './live.ts';
import type { Only } from './wanted.ts';

/** All that the first release captured. Its versions lack anything else, and that means nothing. */
const FIRST_RELEASE = /^(?!\.|.*\/\.)(.*\.(md|markdown)|(memory|memories|skills)\/.*)$/is;

/** Something that the runtime would load, and the version lacks. */
export interface Extra extends Located {
  /** False where capture would have left it out, so its absence from the version says nothing. */
  mayMove: boolean;
}

function wasInReach({ capture }: Inventory, file: Found): boolean {
  if (!capture) return FIRST_RELEASE.test(file.path);
  const skipped = capture.skipped.filter(({ kind }) => kind !== 'code');
  return ![...skipped, ...capture.omissions].some((entry) => covers(entry, file));
}

export function findExtras(walk: Walk, inventory: Inventory, only: Only): Extra[] {
  const { name: place, root } = walk.site;
  const isHere = (entry: Located): boolean => entry.place === place;
  const files = new Set(inventory.files.filter(isHere).map(({ path }) => path));
  const folders = new Set([...files].flatMap(foldersAround));
  const links = new Set(inventory.capture?.links.filter(isHere).map(({ path }) => path));
  const extras = new Map<string, Extra>();
  for (const file of walk.files.values()) {
    if (file.role === 'other' || files.has(file.path) || !only(file.path, file.role)) continue;
    const { result } = examine(file, SELF_HOSTED.max_file_bytes);
    const { link } = lookAt(realPath(root), file.path);
    // Behind one of the version's own links, the file is met again where it really lies.
    if ('skip' in result || 'isGone' in result || (link && links.has(link.path))) continue;
    const path = link && !folders.has(link.path) ? link.path : file.path;
    const mayMove = 'digest' in result && wasInReach(inventory, file);
    extras.set(path, { place, path, mayMove: mayMove && extras.get(path)?.mayMove !== false });
  }
  return [...extras.values()];
}
