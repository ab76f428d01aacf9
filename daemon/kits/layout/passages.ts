import { cutUp } from '../../capsule/cut.ts';
import { type Stretch, splitAtFences } from '../../capsule/prose-fences.ts';
import { SIDE_FILE } from '../limits.ts';
import type { Passage, Section } from './sections.ts';

/** What a side file holds beside its own titles. Only a longer paragraph is ever broken. */
const MAX_PASSAGE = SIDE_FILE.max - 1_500;

/** A rule or a short note makes sense only as a whole. */
const KEEP_WHOLE = 1_500;

/** Small pieces let a long paragraph start in the main file. */
const PIECE = 1_000;

const AFTER_BLANK_LINE = /(?<=\n\r?\n)(?![\r\n])/;
const LONE_HEADING = /^#{1,6} .*$/;

/** Each piece is a code block of its own, so that no file ends inside one. */
function cutCode(code: string, fence: string): string[] {
  const pieces = cutUp(code, MAX_PASSAGE - PIECE);
  return pieces.map((piece, index) => {
    const opened = index === 0 ? piece : `${fence}\n${piece}`;
    if (index === pieces.length - 1) return opened;
    return `${opened}${piece.endsWith('\n') ? '' : '\n'}${fence}\n\n`;
  });
}

function piecesOf({ text, fence }: Stretch): string[] {
  if (fence === undefined) {
    const blocks = text.split(AFTER_BLANK_LINE);
    return blocks.flatMap((block) => (block.length > MAX_PASSAGE ? cutUp(block, PIECE) : block));
  }
  if (text.length <= MAX_PASSAGE) return [text];
  // Absurdly long marks would leave a piece no room for code.
  return fence.length < PIECE / 4 ? cutCode(text, fence) : cutUp(text, PIECE);
}

/** A heading stays with what follows it, and a gap with what precedes it. */
function rejoin(pieces: string[]): string[] {
  const joined: string[] = [];
  for (const piece of pieces) {
    const previous = joined.at(-1);
    const belongs =
      previous !== undefined && (!/\S/.test(piece) || LONE_HEADING.test(previous.trim()));
    if (belongs && previous.length + piece.length <= MAX_PASSAGE) {
      joined[joined.length - 1] = previous + piece;
    } else if (piece !== '') {
      joined.push(piece);
    }
  }
  return joined;
}

function breakPassage(passage: Passage, whole: number): Passage[] {
  if (passage.text.length <= whole) return [passage];
  return rejoin(splitAtFences(passage.text).flatMap(piecesOf)).map((text, index) => ({
    ...passage,
    text,
    isContinuation: passage.isContinuation || index > 0,
  }));
}

/** The same section in passages that each fit a side file, so that it can be shared out. */
export function breakUp(section: Section): Section {
  // Half a boundary may say the opposite of the whole.
  const whole = section.key === 'boundaries' ? MAX_PASSAGE : KEEP_WHOLE;
  const passages = section.passages.flatMap((passage) => breakPassage(passage, whole));
  return { ...section, passages };
}
