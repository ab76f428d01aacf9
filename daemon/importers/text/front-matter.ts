import { invalid } from '../../../schemas/error.ts';

export interface FrontMatter {
  /** The text between the fences, which starts on line 2 of the file. */
  head: string;
  body: string;
}

const OPENING = /^---[ \t]*([a-z]*)[ \t]*\n/i;
const CLOSING = /^(---|\.\.\.)[ \t]*$/m;

/** A document may also open with `---` as a rule, and then prose follows it. */
function looksLikeData(head: string): boolean {
  const first = head.split('\n').find((line) => !/^\s*(#|$)/.test(line));
  if (first === undefined) return head.trim() === '';
  return /^\s*(\{|["']?[\p{L}\p{N}_$.-]+["']?\s*:)/u.test(first);
}

/** Splits off front matter, if `text` has any. It is only ever read as data. */
export function splitFrontMatter(text: string, file: string): FrontMatter | undefined {
  const opening = OPENING.exec(text);
  if (!opening) return undefined;
  const rest = text.slice(opening[0].length);
  const closing = CLOSING.exec(rest);
  if (!closing) return undefined;
  if (!/^(|ya?ml|json)$/i.test(opening[1] ?? '')) {
    const message = 'has front matter that is neither YAML nor JSON; code is never run';
    throw invalid([{ file, line: 1, path: '', message }], 'Write it as YAML, after a plain ---.');
  }
  const head = rest.slice(0, closing.index);
  return { head, body: rest.slice(closing.index + closing[0].length + 1) };
}

/** Like `splitFrontMatter`, for prose, where text between two rules is not front matter. */
export function splitProse(text: string, file: string): FrontMatter {
  const parts = splitFrontMatter(text, file);
  return parts && looksLikeData(parts.head) ? parts : { head: '', body: text };
}
