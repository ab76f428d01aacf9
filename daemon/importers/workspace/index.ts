import { CapsuleError, describeIssue, invalid } from '../../../schemas/error.ts';
import type { FileBytes } from '../../../schemas/files.ts';
import { assemble } from '../assemble.ts';
import { droppedIn, type Excerpt } from '../excerpt.ts';
import type { Draft, ImportOptions, Source } from '../format.ts';
import { withoutRepeatedIdentity } from '../restored/identity.ts';
import { decodeText } from '../text/decode.ts';
import { captureRefusal, contentRefusal, folderFormat } from './allow-list.ts';
import { readWithoutChats } from './chats.ts';
import { planReadings, type Reading, type Shelf } from './plan.ts';

const KIB = 1024;

/** Together well under the 1 MiB that a capsule may have. */
const ROOM: Record<Shelf, number> = {
  core: 640 * KIB,
  memory: 64 * KIB,
  skills: 64 * KIB,
  notes: 128 * KIB,
};

const MAX_NAMED_PATHS = 5;

/** No less than the excerpts take as JSON or as YAML, where every line is indented. */
function storedSize(excerpts: Excerpt[]): number {
  const json = JSON.stringify(excerpts);
  return Buffer.byteLength(json) + 8 * json.split('\\n').length + 16 * excerpts.length;
}

function capturedOnly(paths: string[], reason: string): string[] {
  if (paths.length === 0) return [];
  const more = paths.length - MAX_NAMED_PATHS;
  const named = paths.slice(0, MAX_NAMED_PATHS).join(', ') + (more > 0 ? ` and ${more} more` : '');
  return [`${named}: captured exactly, but ${reason}`];
}

async function readAll(readings: Reading[]): Promise<{ excerpts: Excerpt[]; dropped: string[] }> {
  const room = { ...ROOM };
  const kept: Excerpt[][] = [];
  const unreadable: string[] = [];
  const tooLarge: string[] = [];
  const withChats: string[] = [];
  for (const reading of readings) {
    const { file, shelf } = reading;
    // Of a skill only the front matter is kept, so the size of its file says nothing.
    if (room[shelf] === 0 || (shelf !== 'skills' && file.bytes.length > room[shelf])) {
      tooLarge.push(file.path);
      continue;
    }
    try {
      const text = await decodeText(file.bytes, file.path);
      const { excerpts, hadChat } = readWithoutChats(reading, text);
      if (hadChat) withChats.push(file.path);
      const size = storedSize(excerpts);
      if (size <= room[shelf]) kept.push(excerpts);
      else tooLarge.push(file.path);
      // Closing a full shelf saves parsing thousands of files that would not fit either.
      if (size <= room[shelf] || shelf !== 'core') room[shelf] = Math.max(0, room[shelf] - size);
    } catch (error) {
      const issue = error instanceof CapsuleError ? error.details.issues?.[0] : undefined;
      if (!issue) throw error;
      unreadable.push(`${describeIssue(issue)}; captured exactly, but not read into the capsule`);
    }
  }
  const dropped = [
    ...unreadable,
    ...capturedOnly(withChats, 'the chat in it is kept out of the capsule'),
    ...capturedOnly(tooLarge, 'the capsule has no room for the text'),
  ];
  return { excerpts: withoutRepeatedIdentity(kept).flat(), dropped };
}

function byPath(a: FileBytes, b: FileBytes): number {
  return a.path < b.path ? -1 : 1;
}

/** A runtime's folder: `SOUL.md` or `SKILL.md`, and the files around it. */
export async function readWorkspace(source: Source, options: ImportOptions): Promise<Draft> {
  const format = folderFormat(source.files.map((file) => file.path));
  const files: FileBytes[] = [];
  const refused: string[] = [];
  for (const file of source.files.toSorted(byPath)) {
    const refusal = captureRefusal(file.path, format) ?? contentRefusal(file);
    if (refusal) refused.push(`${file.path}: not captured, because ${refusal}`);
    else files.push(file);
  }
  if (format === undefined) {
    const message =
      'is not a workspace: it has no SOUL.md, IDENTITY.md, AGENTS.md, CLAUDE.md or SKILL.md';
    const hint = "Give the agent's own folder, or a single file.";
    throw invalid([{ file: source.name || 'folder', path: '', message }], hint);
  }

  const readings = planReadings(files, format);
  const { excerpts, dropped } = await readAll(readings);
  const read = new Set(readings.map((reading) => reading.file));
  const unread = files.filter((file) => !read.has(file)).map((file) => file.path);
  const skills = readings.filter(({ shelf }) => shelf === 'skills').map(({ file }) => file.path);
  return {
    format,
    ...assemble(excerpts, source.name, options),
    files,
    dropped: [
      ...refused,
      ...dropped,
      ...droppedIn(excerpts),
      ...capturedOnly(skills, 'the capsule holds only the name and description of a skill'),
      ...capturedOnly(unread, 'not read into the capsule'),
    ],
    snapshot_type: 'import',
  };
}
