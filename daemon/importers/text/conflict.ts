import { invalid } from '../../../schemas/error.ts';

/** Git writes its markers at the margin, where neither YAML nor JSON has text of a value. */
const MARKER = /^(<{7}|>{7}|\|{7})( |$)|^={7}$/m;

const HINT = 'Keep one side of each conflict, and delete the <<<<<<<, ======= and >>>>>>> lines.';

/** Checked before parsing, since YAML may take a marker for part of a key or a value. */
export function assertNoConflict(text: string, file: string, firstLine: number): void {
  const start = text.search(MARKER);
  if (start < 0) return;
  const line = firstLine + text.slice(0, start).split('\n').length - 1;
  throw invalid([{ file, line, path: '', message: 'has an unresolved git conflict marker' }], HINT);
}

/** The line at which a whole conflict starts, in a file of any encoding. A rule of `=` alone is none. */
export function findConflict(bytes: Uint8Array): number | undefined {
  const raw = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (!raw.includes('<<<<<<<') && !raw.includes('<\0'.repeat(6))) return undefined;
  const text = raw.toString('latin1').replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)|\0/g, '');
  const start = text.search(/^<{7}( |$)/m);
  const rest = start < 0 ? '' : text.slice(start);
  if (!/^={7}$/m.test(rest) || !/^>{7}( |$)/m.test(rest)) return undefined;
  return text.slice(0, start).split(/\r\n?|\n/).length;
}

/** Prose without a conflict's markers. Both sides stay, since the runtime reads both. */
export function withoutMarkers(text: string): string {
  if (!/^<{7}( |$)/m.test(text)) return text;
  return text.replace(/^((<{7}|>{7}|\|{7})( .*)?|={7})$\n?/gm, '');
}
