import fs from 'node:fs';
import { CapsuleError } from '../../schemas/error.ts';
import { toSafeEnvelope } from '../http/errors.ts';
import { isAgentFolder, listCapsuleFiles } from '../workspace/folder-kind.ts';
import type { Outcome } from './command.ts';
import { describeFailure } from './report.ts';
import { note } from './terminal.ts';

/** A folder of capsule files stands for each of them. */
async function expand(path: string): Promise<string[]> {
  const isFolder = fs.existsSync(path) && fs.statSync(path).isDirectory();
  const files = isFolder && !isAgentFolder(path) ? await listCapsuleFiles(path) : [];
  return files.length > 0 ? files : [path];
}

/** One bad path does not stop the others. With several, the JSON is a list. */
export async function forEachPath(
  given: string[],
  run: (path: string) => Promise<Outcome>,
): Promise<Outcome> {
  const paths = (await Promise.all(given.map(expand))).flat();
  if (paths.length === 1 && paths[0] === given[0]) return run(paths[0] ?? '');
  const outcomes: Outcome[] = [];
  for (const path of paths) {
    try {
      outcomes.push(await run(path));
    } catch (error) {
      if (!(error instanceof CapsuleError)) throw error;
      note(describeFailure(error).join('\n'));
      outcomes.push({ json: { path, ...toSafeEnvelope(error) }, lines: [], failed: true });
    }
  }
  return {
    json: outcomes.map((outcome) => outcome.json),
    lines: outcomes.flatMap((outcome) => outcome.lines),
    failed: outcomes.some((outcome) => outcome.failed),
  };
}
