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
