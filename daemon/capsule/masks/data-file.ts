import type { Entry } from './entry.ts';
import { readBraces } from './read-braces.ts';
import { readYaml } from './read-yaml.ts';

export interface DataFile {
  syntax: 'json' | 'toml' | 'yaml';
  entries: Entry[];
}

/** No settings are this long, and the entries of a data set would take many times its size. */
const LONGEST = 1024 * 1024;
const BYTE_ORDER_MARK = /^(?:\xef\xbb\xbf|\ufeff)/;

export function withoutMark(text: string): string {
  return text.replace(BYTE_ORDER_MARK, '');
}

function syntaxOf(path: string, text: string, isSettings: boolean): DataFile['syntax'] | undefined {
  // A copy such as config.yaml.bak holds the same secrets.
  const extension = /\.(json[5c]?|ya?ml|toml)(?:[.~_-](?!md$)[^/]*)?$/i
    .exec(path)?.[1]
    ?.toLowerCase();
  if (extension?.startsWith('json')) return 'json';
  if (extension) return extension === 'toml' ? 'toml' : 'yaml';
  return isSettings && /^\s*\{/.test(withoutMark(text)) ? 'json' : undefined;
}

/** The scalars of a file of JSON, JSON5, YAML or TOML, in order. */
export function readDataFile(
  path: string,
  text: string,
  isSettings: boolean,
): DataFile | undefined {
  const syntax = syntaxOf(path, text, isSettings);
  if (!syntax || text.length > (isSettings ? 4 * LONGEST : LONGEST)) return undefined;
  const entries: Entry[] = [];
  const from = text.length - withoutMark(text).length;
  if (syntax === 'yaml') readYaml(text, entries, from);
  else readBraces(text, entries, { syntax, from });
  return { syntax, entries };
}

/** The option that a list's item is the value of, as in `["--api-key", "…"]`. */
export function optionBefore(text: string, entries: Entry[], index: number): string | undefined {
  const [before, entry] = [entries[index - 1], entries[index]];
  if (!before || typeof entry?.step.key !== 'number') return undefined;
  if (before.step.parent !== entry.step.parent || text[entry.start] === '-') return undefined;
  return /^--?([\w-]{1,40})$/.exec(text.slice(before.start, before.end))?.[1];
}
