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

function asText(bytes: Uint8Array): string | undefined {
  const text = Buffer.from(bytes).toString();
  return Buffer.from(text).equals(bytes) ? text : undefined;
}

/** A stored file as it must be on this machine: with the paths that moved, and the live file's secrets. */
export function fitContent(
  { path, role }: StoredFile,
  stored: Uint8Array,
  live: Uint8Array | undefined,
  { mounts, move }: { mounts: Mount[]; move: Move | undefined },
): Fitted {
  const text = move && isRelocatable({ mounts, path }) ? asText(stored) : undefined;
  const bytes =
    move && text !== undefined
      ? Buffer.from(relocate({ mounts, path }, text, live && asText(live), move))
      : stored;
  const masks = findMasks(bytes);
  if (!live || masks.length === 0) {
    return { bytes, unfilled: masks, hasLiveSecrets: false, wouldLoseSecret: false };
  }
  const filled = fillMasks({ path, bytes }, live, role === 'settings');
  return { ...filled, hasLiveSecrets: filled.unfilled.length < masks.length };
}
