import { type FileBytes, pathProblem } from '../../../schemas/files.ts';
import { isTranscriptFile } from '../../capsule/transcript.ts';

const CREDENTIALS = 'it may hold credentials';
const TRANSCRIPTS = 'chat transcripts are never captured';
const INSTALLED = 'it holds installed or generated files';

type Rule = readonly [name: RegExp, reason: string];

const REFUSED_FOLDERS: readonly Rule[] = [
  [/^\.git$/i, "it is git's own data"],
  [/^\.?(credentials?|secrets?)$/i, CREDENTIALS],
  [/^(sessions|transcripts?|chats|conversations)$/i, TRANSCRIPTS],
  [/^(node_modules|__pycache__|venv)$/i, INSTALLED],
  [/^\./, 'it is hidden'],
];

const REFUSED_FILES: readonly Rule[] = [
  [/^\.env|\.env$|\.(pem|key|p12|pfx|kdbx)$|^id_(rsa|dsa|ecdsa|ed25519)/i, CREDENTIALS],
  [/^(credentials?|secrets?|passwords?)(\.|$)/i, CREDENTIALS],
  [/(^|[._-])(o?auth|credentials?|secrets?|tokens?|cookies)([._-].*)?\.(json|txt)$/i, CREDENTIALS],
  [/\.(jsonl|ndjson)$|^(transcripts?|chat[_-]?(log|history))([._-]|$)/i, TRANSCRIPTS],
  [/\.(db|sqlite3?|duckdb)(-wal|-shm|-journal)?$/i, 'databases are never captured'],
];

const ALLOWED = [
  /\.(md|markdown)$/i,
  /^(memory|memories|skills)\//i,
  /^(avatars\/[^/]+|(assets\/)?avatar[^/]*)\.(png|jpe?g|gif|webp|svg)$/i,
  /^profile\.ya?ml$/i,
];

/** One of these makes a folder a workspace. */
export const WORKSPACE_MARKER = /^(soul|identity|agents?|claude)\.md$/i;

const SKILL_FOLDERS = /^(references?|scripts|assets|templates)\//i;

export type FolderFormat = 'workspace' | 'skill';

/** What a folder with these files at its top is. A skill may have instructions for its editors. */
export function folderFormat(names: string[]): FolderFormat | undefined {
  const has = (pattern: RegExp): boolean => names.some((name) => pattern.test(name));
  if (has(/^skill\.md$/i) && !has(/^(soul|identity)\.md$/i)) return 'skill';
  return has(WORKSPACE_MARKER) ? 'workspace' : undefined;
}

function firstReason(rules: readonly Rule[], names: string[]): string | undefined {
  return rules.find(([pattern]) => names.some((name) => pattern.test(name)))?.[1];
}

/** Why a file of this name is never read, even when it is asked for by name. */
export function fileNameRefusal(name: string): string | undefined {
  return firstReason(REFUSED_FILES, [name]);
}

/** Why nothing under the folder at `path` is captured, if that is so. */
export function folderRefusal(path: string): string | undefined {
  const problem = pathProblem(path);
  return firstReason(REFUSED_FOLDERS, path.split('/')) ?? (problem && `its path ${problem}`);
}

/** Why a file that the allow-list admits by name is still not captured, if it is not. */
export function contentRefusal(file: FileBytes): string | undefined {
  return isTranscriptFile(file) ? TRANSCRIPTS : undefined;
}

/** Why the file at `path`, relative to its workspace, is not captured, if it is not. */
export function captureRefusal(
  path: string,
  format: FolderFormat = 'workspace',
): string | undefined {
  const folders = path.split('/');
  const name = folders.pop() ?? '';
  const problem = pathProblem(path);
  if (problem) return `its path ${problem}`;
  const refusal = fileNameRefusal(name) ?? firstReason(REFUSED_FOLDERS, folders);
  if (refusal) return refusal;
  if (name.startsWith('.')) return 'it is hidden';
  if (ALLOWED.some((pattern) => pattern.test(path))) return undefined;
  if (format === 'skill') {
    const reason = 'only Markdown, references/, scripts/, assets/ and templates/ are captured';
    return SKILL_FOLDERS.test(path) ? undefined : reason;
  }
  return 'only Markdown, memory/, memories/, skills/, the avatar and profile.yaml are captured';
}
