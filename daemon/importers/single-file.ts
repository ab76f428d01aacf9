import { invalid } from '../../schemas/error.ts';
import { type FileBytes, pathProblem } from '../../schemas/files.ts';
import { isTranscriptFile } from '../capsule/transcript.ts';
import type { SourceFile } from './format.ts';

/** A single file as a snapshot captures it: under its own name. */
export function captureFile({ name, label, bytes }: SourceFile): FileBytes[] {
  // Pasted text has no file, and an earlier version's files would restore the wrong agent.
  if (name === '') return [];
  const problem = pathProblem(name);
  if (problem) throw invalid([{ file: label, path: '', message: `its name ${problem}` }]);
  const file = { path: name, bytes };
  return isTranscriptFile(file) ? [] : [file];
}
