import matter from 'gray-matter';
import { invalid } from '../../../schemas/error.ts';
import { parseYamlFile, type YamlFile } from './yaml-file.ts';

export interface FrontMatter {
  /** The text between the fences, which starts on line 2 of the file. */
  head: string;
  body: string;
  /** Only on request: front matter in the wild is often not YAML, and must still be split off. */
  parse(): YamlFile;
}

const OPENING = /^---[ \t]*([a-z]*)[ \t]*\n/i;
const CLOSING = /^(---|\.\.\.)[ \t]*$/m;

/** Over a run of blank lines, gray-matter takes quadratic time. */
const LONG_GAP = /\s{200}/;

/** A document may also open with `---` as a rule, and then prose follows it. */
function looksLikeData(head: string): boolean {
  const first = head.split('\n').find((line) => !/^\s*(#|$)/.test(line));
  if (first === undefined) return head.trim() === '';
  return /^\s*(\{|["']?[\p{L}\p{N}_$.-]+["']?\s*:)/u.test(first);
}

/**
 * gray-matter would end the head at any line that starts with `---`, and never at `...`, so it is
 * told the fences. With the language inside the opening one, it can reach no engine but ours.
 */
function readFenced(opening: string, rest: string, file: string): FrontMatter {
  const yaml = (block: string): Pick<FrontMatter, 'parse'> => ({
    parse: () => parseYamlFile(block.slice(1), file, 2),
  });
  // Without options, it would cache every input for ever.
  const read = matter(opening + rest.replace(CLOSING, '\n---\n'), {
    delimiters: [opening.slice(0, -1), '---\n'],
    engines: { yaml },
  });
  // It calls no engine for a head that holds only comments.
  const parse = read.data.parse ?? yaml(read.matter).parse;
  return { head: read.matter.slice(1), body: read.content, parse };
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
  if (!LONG_GAP.test(head)) return readFenced(opening[0], rest, file);
  const body = rest.slice(closing.index + closing[0].length + 1);
  return { head, body, parse: () => parseYamlFile(head, file, 2) };
}

/** Like `splitFrontMatter`, for prose, where text between two rules is not front matter. */
export function splitProse(text: string, file: string): Omit<FrontMatter, 'parse'> {
  const parts = splitFrontMatter(text, file);
  return parts && looksLikeData(parts.head) ? parts : { head: '', body: text };
}
