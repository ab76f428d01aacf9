import { createHash } from 'node:crypto';

/** The id that git gives a file's content, or an object of another type. */
export function digestOf(bytes: Uint8Array, type = 'blob'): string {
  return createHash('sha1').update(`${type} ${bytes.length}\0`).update(bytes).digest('hex');
}
