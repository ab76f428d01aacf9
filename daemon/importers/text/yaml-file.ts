import { type Document, type ErrorCode, LineCounter, parseDocument } from 'yaml';
import { invalid } from '../../../schemas/error.ts';
import { hasTooManyYamlItems, MAX_YAML_ITEMS } from '../../capsule/yaml-items.ts';
import { assertNoConflict } from './conflict.ts';

/** A user's YAML or JSON, parsed with its positions. */
export interface YamlFile {
  file: string;
  document: Document.Parsed;
  lineOf(offset: number): number;
}

const QUOTE_HINT = 'Text that holds ": " or " #", or starts with punctuation, needs quotes.';

/** Where the parser's wording is meant for programmers, or would quote a possible secret. */
const MESSAGES: Partial<Record<ErrorCode, string>> = {
  BAD_DQ_ESCAPE: 'has an unknown \\ escape in double quotes; write \\\\ or use single quotes',
  BLOCK_AS_IMPLICIT_KEY: 'has ": " inside unquoted text, or a line that is indented wrongly',
  MULTIPLE_DOCS: 'holds more than one YAML document; remove the --- between them',
  RESOURCE_EXHAUSTION: 'is nested too deeply; flatten it',
  TAB_AS_INDENT: 'is indented with a tab; YAML needs spaces',
  UNEXPECTED_TOKEN: 'has text where none is expected; check quotes, commas and indentation',
};

function hintFor(text: string): string | undefined {
  if (/^[ \w-]+:\u00a0/m.test(text)) return 'A key is followed by a no-break space; retype it.';
  if (text.trimStart().startsWith('```')) return 'Remove the ``` lines around it.';
  return text.trimStart().startsWith('{') ? undefined : QUOTE_HINT;
}

/** `firstLine` is the line of the file on which `text` starts. */
export function parseYamlFile(text: string, file: string, firstLine = 1): YamlFile {
  assertNoConflict(text, file, firstLine);
  if (hasTooManyYamlItems(text)) {
    const message = `has over ${MAX_YAML_ITEMS} keys, values, marks and line ends`;
    throw invalid([{ file, path: '', message }], 'Keep long lists in a workspace folder.');
  }
  const lineCounter = new LineCounter();
  // The parser's own check for repeated keys is quadratic, so `toData` makes that check.
  const document = parseDocument(text, { lineCounter, uniqueKeys: false, prettyErrors: false });
  const lineOf = (offset: number): number => lineCounter.linePos(offset).line + firstLine - 1;

  // Later errors mostly follow from the first.
  const [error] = document.errors;
  if (!error) return { file, document, lineOf };
  const message = MESSAGES[error.code] ?? `cannot be read: ${error.message}`;
  const hint = hintFor(text);
  throw invalid([{ file, line: lineOf(error.pos[0]), path: '', message }], hint);
}
