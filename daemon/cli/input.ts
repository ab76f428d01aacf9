import { buffer } from 'node:stream/consumers';
import { CapsuleError, type Issue } from '../../schemas/error.ts';
import { type Draft, importSource } from '../importers/index.ts';
import { placeIssues } from '../sync/draft.ts';
import { type ReadSource, readSource } from '../workspace/source.ts';
import { relativeTo, unmatched } from './excludes.ts';
import { confirm, note, oneLine } from './terminal.ts';

/** A file, a folder or standard input, and the capsule that was made of it. */
export interface Input {
  path: string;
  source: ReadSource;
  draft: Draft;
  /** Relative to the workspace. */
  exclude: string[];
}

async function readStandardInput(): Promise<ReadSource> {
  if (process.stdin.isTTY) note('Paste the text, then press Ctrl-D.');
  return {
    name: '',
    kind: 'file',
    files: [{ path: '', bytes: await buffer(process.stdin) }],
    skipped: [],
  };
}

export async function readInput(
  path: string,
  options: { agent?: string; exclude?: string[] },
): Promise<Input> {
  const exclude = relativeTo(path, options.exclude);
  const source = path === '-' ? await readStandardInput() : await readSource(path, { exclude });
  for (const pattern of await unmatched(exclude, source))
    note(`Warning: --exclude ${pattern} matches nothing in ${path}.`);
  const draft = await importSource(source, { agent: options.agent }).catch((error) => {
    throw withFullPaths(error, path, source);
  });
  return { path, source, draft, exclude };
}

/** Importers know a file by its name alone. The user knows it by the path they typed. */
function withFullPaths(error: unknown, path: string, source: ReadSource): unknown {
  if (!(error instanceof CapsuleError) || source.kind === 'folder' || !source.name) return error;
  const issues = error.details.issues?.map(
    (issue): Issue => (issue.file === source.name ? { ...issue, file: path } : issue),
  );
  const message = error.message.startsWith(`${source.name}:`)
    ? path + error.message.slice(source.name.length)
    : error.message;
  return new CapsuleError(
    error.code,
    message,
    { ...error.details, issues },
    { beside: error.beside },
  );
}

/** Runs `task`, and gives its refusal the file and line that it is about. */
export async function placeErrors<T>(
  { path, source, draft }: Input,
  task: () => Promise<T>,
): Promise<T> {
  try {
    return await task();
  } catch (error) {
    throw withFullPaths(await placeIssues(error, source, draft), path, source);
  }
}

export function leftOutLines({ source, draft }: Input): string[] {
  return [
    ...source.skipped.map(({ path, reason }) => `  skipped ${oneLine(path)}: ${reason}`),
    ...draft.dropped.map((text) => `  note: ${oneLine(text)}`),
  ];
}

export function guessLines({ draft }: Input): string[] {
  return draft.needs_review.map((path) => {
    const value = path
      .split('.')
      .reduce<unknown>(
        (parent, key) => (parent as Record<string, unknown> | undefined)?.[key],
        draft.capsule,
      );
    const text = oneLine(typeof value === 'string' ? value : (JSON.stringify(value) ?? ''));
    return `  guessed ${path}: ${text.length > 200 ? `${text.slice(0, 199)}…` : text}`;
  });
}

/** Says what was left out and what was guessed, and asks before going on with guesses. */
export async function reviewDraft(input: Input, yes: boolean | undefined): Promise<void> {
  const guesses = yes ? [] : guessLines(input);
  for (const line of [...leftOutLines(input), ...guesses]) note(line);
  if (guesses.length > 0) await confirm('Save with these guesses?', yes);
}
