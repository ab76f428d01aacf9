/** Places to cut after, best first: a line, a sentence, a word. */
const BREAKS = [/\n/g, /[.!?؟] +|[。！？]/g, /[ \t，、]/g];

/** Longer than any emoji sequence, and short enough to segment quickly. */
const LOOKBACK = 64;

function graphemeStart(text: string, index: number): number {
  const from = Math.max(0, index - LOOKBACK);
  const segments = new Intl.Segmenter('en').segment(text.slice(from, index + 2));
  const offset = segments.containing(index - from)?.index ?? 0;
  if (offset > 0) return from + offset;
  const isInsidePair = (text.codePointAt(index - 1) ?? 0) > 0xffff;
  return isInsidePair ? index - 1 : index;
}

/** The best place at or before `max` to cut a longer text. It is never inside a character. */
export function cutPoint(text: string, max: number): number {
  const earliest = Math.floor(max / 2);
  const window = text.slice(earliest, max);
  for (const pattern of BREAKS) {
    const last = [...window.matchAll(pattern)].at(-1);
    if (last) return earliest + last.index + last[0].length;
  }
  return graphemeStart(text, max);
}

/** Pieces of at most `max` characters that join up to `text`. */
export function cutUp(text: string, max: number): string[] {
  const pieces: string[] = [];
  let rest = text;
  while (rest.length > max) {
    const end = cutPoint(rest, max);
    pieces.push(rest.slice(0, end));
    rest = rest.slice(end);
  }
  return [...pieces, rest];
}
