import { invalid } from '../../../schemas/error.ts';
import { assemble } from '../assemble.ts';
import { droppedIn } from '../excerpt.ts';
import { assertSize, type Draft, type ImportOptions, MIB, type SourceFile } from '../format.ts';
import { captureFile } from '../single-file.ts';
import { privateFileOf } from './private-files.ts';
import { readAs, roleOf } from './roles.ts';

/** The text of a file of prose, unless it is empty or too large for a capsule. */
export async function readProse(file: SourceFile): Promise<string> {
  assertSize(file.label, file.bytes.length, MIB, 'Keep long texts in a workspace folder.');
  const text = await file.text();
  if (text.trim() === '') throw invalid([{ file: file.label, path: '', message: 'is empty' }]);
  return text;
}

/** Any prose: a `SOUL.md`, a system prompt in a file, or one that was pasted. */
export async function readMarkdown(file: SourceFile, options: ImportOptions): Promise<Draft> {
  const text = await readProse(file);
  const original = roleOf(file.name) ? undefined : privateFileOf(file.name, text);
  const name = original ?? file.name;
  const excerpts = readAs(roleOf(name) ?? 'persona', text, original ?? file.label);
  return {
    format: file.name === '' ? 'pasted_prompt' : 'markdown',
    ...assemble(excerpts, name, options),
    files: captureFile(file),
    dropped: droppedIn(excerpts),
    snapshot_type: 'import',
  };
}
