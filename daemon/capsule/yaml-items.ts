import { CST, Lexer } from 'yaml';

/** A `key: value` line takes four. The parser's time and memory follow these, and not the bytes. */
export const MAX_YAML_ITEMS = 250_000;

/** Whether YAML has too many keys, values, marks and line ends to be worth parsing. */
export function hasTooManyYamlItems(text: string): boolean {
  if (text.length <= MAX_YAML_ITEMS) return false;
  let items = 0;
  for (const token of new Lexer().lex(text)) {
    if (token !== CST.SCALAR && CST.tokenType(token) !== 'space') items++;
    if (items > MAX_YAML_ITEMS) return true;
  }
  return false;
}
