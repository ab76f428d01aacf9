import type { Range } from '../secret-extent.ts';
import { MASK_OPENING } from './mask.ts';

/** A line that is not blank, without the space around it, and what stands above it. */
export interface Line extends Range {
  text: string;
  previous: string;
  heading: string;
}

/** How much of the text around a mask says where it is. */
export const CONTEXT = 200;

export function hasWords(text: string): boolean {
  return /[A-Za-z\x80-\uffff]/.test(text);
}

export function* linesOf(text: string): Generator<Line> {
  let [previous, heading] = ['', ''];
  for (const { 0: raw, index } of text.matchAll(/[^ \t\r\n][^\r\n]*/g)) {
    let length = raw.length;
    while (raw[length - 1] === ' ' || raw[length - 1] === '\t') length--;
    yield { text: raw.slice(0, length), start: index, end: index + length, previous, heading };
    previous = raw.slice(0, Math.min(length, CONTEXT));
    if (/^(?:#{1,6} |\[)/.test(raw) && !raw.includes(MASK_OPENING)) heading = previous;
  }
}
