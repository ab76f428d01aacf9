import { CapsuleError } from '../../../schemas/error.ts';
import type { FileBytes } from '../../../schemas/files.ts';
import { digestOf } from '../../capsule/digest.ts';

/** The content of a version's files, in the order of `digests`. */
export type Fetch = (digests: string[]) => AsyncIterable<FileBytes>;

/** Each file with its content, one at a time. A download that is cut short or damaged throws. */
export async function* download<File extends { path: string; digest: string }>(
  fetch: Fetch,
  files: File[],
): AsyncGenerator<[File, Uint8Array]> {
  if (files.length === 0) return;
  let arrived = 0;
  for await (const { bytes } of fetch(files.map(({ digest }) => digest))) {
    const file = files[arrived];
    if (digestOf(bytes) !== file?.digest) break;
    arrived++;
    yield [file, bytes];
  }
  const missing = files[arrived];
  if (missing) throw new CapsuleError('unavailable', `${missing.path} did not arrive whole.`);
}
