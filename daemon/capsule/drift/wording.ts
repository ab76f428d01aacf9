import { abbreviate } from '../abbreviate.ts';

const MAX_QUOTED = 160;
const MAX_KEPT = 1000;

/** Words for a message: on one line, bounded, and with control characters escaped. */
export function quote(text: string): string {
  return JSON.stringify(abbreviate(text.trim().replace(/\s+/g, ' '), MAX_QUOTED));
}

/** `SOUL.md:12` */
export function placeOf(file: string, line?: number): string {
  return line === undefined ? file : `${file}:${line}`;
}

/** The `before` and `after` of an alarm. */
export function wordsOf(
  before: string | undefined,
  after: string | undefined,
): { before?: string; after?: string } {
  return {
    ...(before && { before: abbreviate(before, MAX_KEPT) }),
    ...(after && { after: abbreviate(after, MAX_KEPT) }),
  };
}

/** The number of the first line that holds `words`. */
export function lineOf(text: string, words: string): number | undefined {
  const index = text.indexOf(words);
  return index < 0 ? undefined : text.slice(0, index).split('\n').length;
}

/** Text without what carries no meaning. A mark before a digit does, as in 1.5 or -3. */
export function withoutPunctuation(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/['’‘`]/g, '')
    .replace(/(?!%)\p{P}(?!\d)/gu, ' ')
    .replace(/\s+/g, ' ')
    .trim();
}
