import { CapsuleError, describeIssue } from '../../../schemas/error.ts';
import { findTranscript } from '../../capsule/transcript.ts';
import { assemble } from '../assemble.ts';
import { droppedIn, type Excerpt } from '../excerpt.ts';
import type { Draft, ImportOptions } from '../format.ts';
import { MIB } from '../format.ts';
import { withoutRepeatedIdentity } from '../restored/identity.ts';
import { withoutMarkers } from '../text/conflict.ts';
import { decodeText } from '../text/decode.ts';
import { readWithoutChats } from './chats.ts';
import {
  type FolderFile,
  type FolderFormat,
  planReadings,
  type Reading,
  type Shelf,
} from './plan.ts';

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
  // Copies of rules have a bound of their own, and must not crowd out the text that they repeat.
  const json = JSON.stringify(excerpts.filter(({ field }) => field !== 'rules'));
  return Buffer.byteLength(json) + 8 * json.split('\\n').length + 16 * excerpts.length;
}

function capturedOnly(paths: string[], reason: string): string[] {
  if (paths.length === 0) return [];
  const more = paths.length - MAX_NAMED_PATHS;
  const named = paths.slice(0, MAX_NAMED_PATHS).join(', ') + (more > 0 ? ` and ${more} more` : '');
  return [`${named}: captured exactly, but ${reason}`];
}

export interface FolderOptions extends ImportOptions {
  /** The largest capsule that the plan takes. */
  maxBytes?: number;
}

/** In a smaller capsule every shelf is smaller alike. */
function roomFor(maxBytes = MIB): Record<Shelf, number> {
  const room = { ...ROOM };
  for (const shelf of Object.keys(room) as Shelf[]) room[shelf] *= Math.min(1, maxBytes / MIB);
  return room;
}

/** A skill's description, say, that the API would take for a chat. It must not stop the backup. */
function isRefused({ field, text }: Excerpt): boolean {
  return field === 'skills' && findTranscript(text) !== undefined;
}

async function readAll(
  readings: Reading[],
  room: Record<Shelf, number>,
): Promise<{ excerpts: Excerpt[]; dropped: string[] }> {
  const kept: Excerpt[][] = [];
  const unreadable: string[] = [];
  const tooLarge: string[] = [];
  const withChats: string[] = [];
  for (const reading of readings) {
    const { file, shelf } = reading;
    // Of a skill only the front matter is kept, so the size of its file says nothing.
    const fits = (size = 0): boolean => size <= (shelf === 'skills' ? MIB : room[shelf]);
    const bytes = room[shelf] > 0 && fits(file.size) ? await file.read() : undefined;
    if (!bytes || !fits(bytes.length)) {
      tooLarge.push(file.path);
      continue;
    }
    try {
      const text = withoutMarkers(await decodeText(bytes, file.path));
      const { excerpts: found, hadChat } = readWithoutChats(reading, text);
      const excerpts = found.map((item) => (isRefused(item) ? { ...item, text: '' } : item));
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

/** The capsule of a runtime's folder, from the files that were captured in it, in path order. */
export async function readFolder(
  name: string,
  files: FolderFile[],
  format: FolderFormat,
  options: FolderOptions,
): Promise<Omit<Draft, 'files'>> {
  const readings = planReadings(files, format);
  const { excerpts, dropped } = await readAll(readings, roomFor(options.maxBytes));
  const read = new Set(readings.map((reading) => reading.file));
  const unread = files.filter((file) => !read.has(file)).map((file) => file.path);
  const skills = readings.filter(({ shelf }) => shelf === 'skills').map(({ file }) => file.path);
  return {
    format,
    ...assemble(excerpts, name, options),
    dropped: [
      ...dropped,
      ...droppedIn(excerpts),
      ...capturedOnly(skills, 'the capsule holds only the name and description of a skill'),
      ...capturedOnly(unread, 'not read into the capsule'),
    ],
    snapshot_type: 'import',
  };
}
