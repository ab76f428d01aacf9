import type { Mask } from '../../../schemas/capture.ts';
import type { FileBytes } from '../../../schemas/files.ts';
import { failsScan } from '../secret-scan.ts';
import { fillText } from './fill.ts';
import { locateSecrets } from './locate.ts';
import { applyEdits, describeMasks, MASK_OPENING, maskFor, masksIn } from './mask.ts';
import { readText, writtenLike } from './text.ts';

export interface Masked {
  bytes: Uint8Array;
  /** The file as it was fails the scan. */
  wouldBeRefused: boolean;
}

export interface Filled {
  bytes: Uint8Array;
  /** The masks that `bytes` still has. */
  unfilled: Mask[];
  /** A mask is unfilled, and the live file has a secret with no place that might be its own. */
  wouldLoseSecret: boolean;
}

/** As many as a version records for one file. */
const MOST_LISTED = 1000;

/**
 * The file with a mask such as `<masked:GitHub token>` in the place of each secret, and every other
 * byte as it was. There is no result if it would still fail the scan, as a binary file does.
 */
export function maskSecrets(file: FileBytes, isSettings: boolean): Masked | undefined {
  const wouldBeRefused = failsScan(file);
  const unchanged = wouldBeRefused ? undefined : { bytes: file.bytes, wouldBeRefused };
  const content = readText(file.bytes);
  if (!content) return unchanged;
  const { text, encoding, encode } = content;
  const passesScan = !wouldBeRefused && encoding === 'bytes';
  const secrets = locateSecrets({ path: file.path, text, isSettings }, passesScan);
  if (secrets.length === 0) return unchanged;
  const edits = secrets.map((secret) => ({ ...secret, text: maskFor(secret) }));
  const bytes = encode(applyEdits(text, edits));
  return failsScan({ path: file.path, bytes }) ? undefined : { bytes, wouldBeRefused };
}

/** The wide form is that of either UTF-16, but for a zero at one end. */
const OPENINGS = [MASK_OPENING, [...MASK_OPENING].join('\0')];

/** The masks in a file, which are the secrets that its owner has to type in again. */
export function findMasks(bytes: Uint8Array): Mask[] {
  const raw = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (!OPENINGS.some((opening) => raw.includes(opening))) return [];
  const text = readText(bytes)?.text ?? '';
  return describeMasks(text, masksIn(text).slice(0, MOST_LISTED));
}

/** A stored file with the secrets of the live one in its masks, each matched by its position. */
export function fillMasks(stored: FileBytes, live: Uint8Array, isSettings: boolean): Filled {
  const { path } = stored;
  const unfilled = findMasks(stored.bytes);
  const content = unfilled.length > 0 ? readText(stored.bytes) : undefined;
  if (!content) return { bytes: stored.bytes, unfilled, wouldLoseSecret: false };
  const masked = maskSecrets({ path, bytes: live }, isSettings);
  if (masked && Buffer.compare(masked.bytes, stored.bytes) === 0) {
    return { bytes: live, unfilled: findMasks(live), wouldLoseSecret: false };
  }
  const liveContent = readText(live);
  if (!liveContent) return { bytes: stored.bytes, unfilled, wouldLoseSecret: !masked };
  const source = { path, text: writtenLike(content, liveContent), isSettings };
  const { text, ...outcome } = fillText(content.text, source);
  return { bytes: content.encode(text), ...outcome };
}
