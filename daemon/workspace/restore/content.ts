import type { Mask, Mount } from '../../../schemas/capture.ts';
import { fillMasks, findMasks } from '../../capsule/masks/index.ts';
import { isRelocatable, relocate } from '../../runtimes/index.ts';
import type { Move } from '../../runtimes/runtime.ts';
import type { StoredFile } from './wanted.ts';

export interface Fitted {
  bytes: Uint8Array;
  /** The secrets that must be typed in again. */
  unfilled: Mask[];
  hasLiveSecrets: boolean;
  wouldLoseSecret: boolean;
}

export interface Surroundings {
  mounts: Mount[];
  move: Move | undefined;
}

function asText(bytes: Uint8Array): string | undefined {
  const text = Buffer.from(bytes).toString();
  return Buffer.from(text).equals(bytes) ? text : undefined;
}

function withMovedPaths(
  path: string,
  stored: Uint8Array,
  live: Uint8Array | undefined,
  { mounts, move }: Surroundings,
): Uint8Array {
  if (!move || !isRelocatable({ mounts, path })) return stored;
  const text = asText(stored);
  if (text === undefined) return stored;
  return Buffer.from(relocate({ mounts, path }, text, live && asText(live), move));
}

/** A stored file as it must be on this machine: with the paths that moved, and the live file's secrets. */
export function fitContent(
  { path, role }: StoredFile,
  stored: Uint8Array,
  live: Uint8Array | undefined,
  surroundings: Surroundings,
): Fitted {
  const bytes = withMovedPaths(path, stored, live, surroundings);
  const masks = findMasks(bytes);
  if (!live || masks.length === 0) {
    return { bytes, unfilled: masks, hasLiveSecrets: false, wouldLoseSecret: false };
  }
  const filled = fillMasks({ path, bytes }, live, role === 'settings');
  return { ...filled, hasLiveSecrets: !Buffer.from(filled.bytes).equals(bytes) };
}
