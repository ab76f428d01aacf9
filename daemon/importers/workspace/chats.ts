import { findTranscript, isTranscriptText } from '../../capsule/transcript.ts';
import { placeDialogue, withoutChat } from '../dialogue.ts';
import type { Excerpt, Field } from '../excerpt.ts';
import type { Reading } from './plan.ts';

/** In a diary even one question and its answer is a record of a chat, and not a sample. */
const MIN_TURNS_IN_A_DIARY = 2;

const PAST: readonly Field[] = [
  'memories',
  'user',
  'people',
  'drift',
  'evolution',
  'rules',
  'dropped',
];

/** How a runtime heads the messages that it copies into a diary. All that follows is theirs, headings too. */
const SESSION_RECORD = /^(# Session\b.*\s+)?[-*] \*\*Session Key:?\*\*.*\s+[-*] \*\*Session ID\b/m;

function isRefusedNote({ field, text }: Excerpt): boolean {
  return field === 'notes' && findTranscript(text, ['notes']) !== undefined;
}

/** A file's excerpts without the chats that a runtime or its owner has pasted into it. */
export function readWithoutChats(
  reading: Reading,
  text: string,
): { excerpts: Excerpt[]; hadChat: boolean } {
  const { file, shelf, read } = reading;
  const recordAt = shelf === 'memory' ? text.search(SESSION_RECORD) : -1;
  if (recordAt >= 0) {
    const { excerpts } = readWithoutChats(reading, text.slice(0, recordAt));
    return { excerpts, hadChat: true };
  }
  const excerpts = read(text, file.path, file.role);
  const isAboutThePast = excerpts.every(({ field, text }) => PAST.includes(field) || text === '');
  const hadChat = isAboutThePast
    ? isTranscriptText(text, shelf === 'memory' ? MIN_TURNS_IN_A_DIARY : undefined)
    : placeDialogue(excerpts).some(isRefusedNote);
  if (!hadChat) return { excerpts, hadChat };
  if (isAboutThePast) return { excerpts: read(withoutChat(text), file.path, file.role), hadChat };
  const kept = placeDialogue(excerpts).map((excerpt) =>
    isRefusedNote(excerpt) ? { ...excerpt, text: withoutChat(excerpt.text).trim() } : excerpt,
  );
  return { excerpts: kept, hadChat };
}
