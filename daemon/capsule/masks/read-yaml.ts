import { type Entry, endOfLine, readQuoted, type Step, stepInto } from './entry.ts';
import { readBraces } from './read-braces.ts';

interface Level {
  indent: number;
  step?: Step;
  items: number;
}

const KEY = /^(?:"([^"]{0,200})"|'([^']{0,200})'|([^ \t"'#[{].{0,200}?))[ \t]{0,40}:(?:[ \t]+|$)/;
const ANCHOR_OR_TAG = /^(?:[&!]\S{1,80}(?:[ \t]+|$)){0,2}/;

function indentOf(line: string): number {
  return /^[ \t]*/.exec(line)?.[0].length ?? 0;
}

/** The lines after `from` that are indented beyond `indent`, without the space around them. */
function readBlock(text: string, from: number, indent: number): [start: number, end: number] {
  let start: number | undefined;
  let end = from;
  for (let at = from; at < text.length; ) {
    const lineEnd = endOfLine(text, at + 1);
    const line = text.slice(at + 1, lineEnd);
    const depth = indentOf(line);
    if (depth < line.length) {
      if (depth <= indent) break;
      start ??= at + 1 + depth;
      end = lineEnd;
    }
    at = lineEnd;
  }
  return [start ?? end, end];
}

/** Adds the value at `at`, and returns where it ends. */
function readValue(text: string, entries: Entry[], at: number, level: Level): number {
  const step = level.step ?? stepInto(undefined, '');
  const lineEnd = endOfLine(text, at);
  const rest = text.slice(at, lineEnd);
  if (/^(?:$|#|\*\w)/.test(rest)) return lineEnd;
  if (/^["']/.test(rest)) {
    const { start, end, quote } = readQuoted(text, at, 'yaml');
    entries.push({ start, end, quote, step });
    return Math.max(end, lineEnd);
  }
  if (/^(?:[|>][-+\d]{0,2}[ \t]*(?:#|$)|[[{])/.test(rest)) {
    const [start, end] = readBlock(text, lineEnd, level.indent);
    const flow = { syntax: 'yaml', from: at, parent: step } as const;
    // A bracket that is never closed must not swallow the keys that follow it.
    if (/^[[{]/.test(rest)) return readBraces(text.slice(0, end), entries, flow);
    entries.push({ start, end, quote: '', step });
    return end;
  }
  const comment = rest.search(/[ \t]#/);
  let end = comment < 0 ? lineEnd : at + comment;
  while (text[end - 1] === ' ' || text[end - 1] === '\t') end--;
  entries.push({ start: at, end, quote: '', step });
  return lineEnd;
}

/** Adds the scalars of YAML. It goes by indentation alone, so that a broken line harms no other. */
export function readYaml(text: string, entries: Entry[], from: number): void {
  const root: Level = { indent: -1, items: 0 };
  const levels: Level[] = [];
  const leave = (indent: number): Level => {
    while ((levels.at(-1) ?? root).indent >= indent) levels.pop();
    return levels.at(-1) ?? root;
  };
  for (let at = from; at < text.length; ) {
    const line = text.slice(at, endOfLine(text, at));
    let column = indentOf(line);
    if (column === line.length || line[column] === '#' || line.startsWith('---')) {
      at += line.length + 1;
      continue;
    }
    while (/^-(?: |$)/.test(line.slice(column, column + 2))) {
      // A list may stand at the same indentation as its key.
      const indent = column + 0.5;
      const list = leave(indent);
      levels.push({ indent, step: stepInto(list.step, list.items++), items: 0 });
      column += 1 + indentOf(line.slice(column + 1));
    }
    const key = KEY.exec(line.slice(column));
    if (key) {
      const step = stepInto(leave(column).step, key[1] ?? key[2] ?? key[3] ?? '');
      levels.push({ indent: column, step, items: 0 });
      column += key[0].length;
    }
    const level = leave(column);
    column += ANCHOR_OR_TAG.exec(line.slice(column))?.[0].length ?? 0;
    at = endOfLine(text, readValue(text, entries, at + column, level)) + 1;
  }
}
