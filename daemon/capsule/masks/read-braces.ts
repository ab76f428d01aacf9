import { type Entry, endOfLine, type Quoted, readQuoted, type Step, stepInto } from './entry.ts';

type Syntax = 'json' | 'toml' | 'yaml';

interface Container {
  step?: Step;
  /** How many items a list has so far. An object has none. */
  items?: number;
}

const BARE: Record<Syntax, RegExp> = {
  json: /[^ \t\r\n,:{}[\]"']+/y,
  toml: /[^ \t\r\n,={}[\]"']+/y,
  yaml: /(?:[^ \t\r\n,:{}[\]]|:(?![ \t\r\n"'{[])|[ \t\r\n]{1,80}(?=[^ \t\r\n#,:{}[\]])){1,8000}/y,
};
const ASSIGNS: Record<Syntax, RegExp> = { json: /\s{0,80}:/y, toml: /[ \t]*=/y, yaml: /[ \t]*:/y };
const BARE_VALUE = /(?:<masked:[\w .-]{1,60}>|[^ \t\r\n,{}[\]"']){1,8000}/y;

function endOfMatch(pattern: RegExp, text: string, at: number): number | undefined {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

function endOfComment(text: string, at: number, syntax: Syntax): number | undefined {
  if (text[at] === '#' || (syntax === 'json' && text.startsWith('//', at))) {
    return endOfLine(text, at);
  }
  if (syntax !== 'json' || !text.startsWith('/*', at)) return undefined;
  const close = text.indexOf('*/', at);
  return close < 0 ? text.length : close + 2;
}

function readScalar(text: string, at: number, syntax: Syntax): Quoted | undefined {
  if (text[at] === '"' || text[at] === "'") return readQuoted(text, at, syntax, syntax === 'yaml');
  const end = endOfMatch(
    text[at] === '<' && syntax !== 'yaml' ? BARE_VALUE : BARE[syntax],
    text,
    at,
  );
  return end === undefined ? undefined : { start: at, end, quote: '', next: end };
}

function tableOf(header: string, counts: Map<string, number>): Step | undefined {
  const keys = header.match(/"[^"]*"|'[^']*'|[\w-]+/g) ?? [];
  let step: Step | undefined;
  for (const key of keys) step = stepInto(step, key.replace(/["']/g, ''));
  if (!header.startsWith('[[')) return step;
  const count = counts.get(keys.join()) ?? 0;
  counts.set(keys.join(), count + 1);
  return stepInto(step, count);
}

/**
 * Adds the scalars of JSON, JSON5, TOML, or one of YAML's `{…}` and `[…]`.
 * No parser would do: the file to restore is often one that a bad edit has broken.
 */
export function readBraces(
  text: string,
  entries: Entry[],
  { syntax, from = 0, parent }: { syntax: Syntax; from?: number; parent?: Step },
): void {
  const open: Container[] = [];
  const tableCounts = new Map<string, number>();
  let top: Container = { step: parent };
  let key: Step | undefined;
  const takeStep = (): Step | undefined => {
    const step = key ?? (top.items === undefined ? top.step : stepInto(top.step, top.items++));
    key = undefined;
    return step;
  };
  const enter = (items?: number): void => {
    const step = takeStep();
    open.push(top);
    top = { step, items };
  };
  for (let at = from; at < text.length; ) {
    const char = text.charAt(at);
    const commentEnd = endOfComment(text, at, syntax);
    if (commentEnd !== undefined) at = commentEnd;
    else if (syntax === 'toml' && char === '[' && !key && open.length === 0) {
      const end = endOfLine(text, at);
      top = { step: tableOf(text.slice(at, end).replace(/\].*/, ''), tableCounts) };
      at = end;
    } else if (char === '{' || char === '[') {
      enter(char === '[' ? 0 : undefined);
      at++;
    } else if (char === '}' || char === ']') {
      top = open.pop() ?? top;
      key = undefined;
      at++;
    } else {
      const scalar = char > ' ' ? readScalar(text, at, syntax) : undefined;
      if (syntax === 'toml' && char === '\n') key = undefined;
      at = scalar?.next ?? at + 1;
      if (!scalar) continue;
      const valueStart = endOfMatch(ASSIGNS[syntax], text, at);
      if (valueStart === undefined) {
        const step = takeStep() ?? stepInto(undefined, '');
        entries.push({ start: scalar.start, end: scalar.end, quote: scalar.quote, step });
        continue;
      }
      // A key that follows a key has lost the brace between them.
      if (key) enter();
      const name = text.slice(scalar.start, scalar.end);
      const names = syntax === 'toml' && !scalar.quote ? name.split('.') : [name];
      key = names.reduce<Step | undefined>(stepInto, top.step);
      at = valueStart;
    }
  }
}
