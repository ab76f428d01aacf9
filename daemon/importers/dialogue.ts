import { isTranscriptText } from '../capsule/transcript.ts';
import type { Excerpt, Field } from './excerpt.ts';

const TURN =
  /^(?=[ \t>*-]{0,8}(?:\[[^\]\n]{1,30}\] ?)?\**(?:user|human|assistant|ai|bot|claude|chatgpt)\**[:：])/im;
const HEADING = /^#{1,6} /m;
const SAMPLE_HEADING = /example|sample|greeting|示例|例|예시|пример|أمثلة|beispiel|exempl|ejemplo/i;

/** Fewer than the daemon takes for a chat log in an example or a note. */
const TURNS_IN_A_PIECE = 30;

/** The excerpts of these fields are joined into one text, so their turns add up. */
const JOINED_FIELDS: readonly Field[] = ['voice', 'user', 'recovery'];

/** `text` without everything from the first turn of a chat to the heading after its last. */
export function withoutChat(text: string): string {
  const turns = text.split(TURN);
  const before = text.slice(0, text.search(TURN));
  const last = turns.at(-1) ?? '';
  const resumes = last.search(HEADING);
  return resumes < 0 ? before : before + last.slice(resumes);
}

function inPieces(excerpt: Excerpt): Excerpt[] {
  const turns = excerpt.text.split(TURN);
  const pieces: Excerpt[] = [];
  for (let start = 0; start < turns.length; start += TURNS_IN_A_PIECE) {
    const text = turns.slice(start, start + TURNS_IN_A_PIECE).join('');
    pieces.push({ ...excerpt, text: text.trim() });
  }
  return pieces;
}

/**
 * Puts sample dialogue where the daemon expects it: in examples and notes, in short pieces. A long
 * exchange that nothing marks as a sample stays whole, so that a pasted chat log is still refused.
 */
export function placeDialogue(excerpts: Excerpt[]): Excerpt[] {
  const talkative = JOINED_FIELDS.filter((field) => {
    const texts = excerpts.filter((found) => found.field === field).map((found) => found.text);
    return isTranscriptText(texts.join('\n'));
  });
  return excerpts.flatMap((excerpt): Excerpt[] => {
    const { field, label, text } = excerpt;
    const isDialogue = talkative.includes(field) ? TURN.test(text) : isTranscriptText(text);
    if (!isDialogue || field === 'front_matter') return [excerpt];
    if (field === 'examples') return inPieces(excerpt);
    const note: Excerpt = { field: 'notes', label, text };
    const isSample = excerpt.isSample || field === 'voice' || SAMPLE_HEADING.test(label ?? '');
    return isSample ? inPieces(note) : [note];
  });
}
