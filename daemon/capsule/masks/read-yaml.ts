import { type Entry, endOfLine, type Quoted, readQuoted, type Step, stepInto } from './entry.ts';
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
function readBlock(
  text: string,
  from: number,
  indent: number,
  stop?: RegExp,
): [start: number, end: number] {
  let start: number | undefined;
  let end = from;
  for (let at = from; at < text.length; ) {
    const lineEnd = endOfLine(text, at + 1);
    const line = text.slice(at + 1, lineEnd);
    const depth = indentOf(line);
    if (depth < line.length) {
      if (depth <= indent || stop?.test(line)) break;
      start ??= at + 1 + depth;
      end = lineEnd;
    }
    at = lineEnd;
  }
  return [start ?? end, end];
}

/** A quoted value may be folded over the lines below it, if it closes there. */
function readFolded(text: string, at: number, indent: number): Quoted {
  const isClosed = ({ end, quote }: Quoted): boolean => text[end] === quote;
  const onOneLine = readQuoted(text, at, 'yaml');
  if (isClosed(onOneLine)) return onOneLine;
  const [, blockEnd] = readBlock(text, endOfLine(text, at), indent);
  const folded = readQuoted(text.slice(0, blockEnd), at, 'yaml', true);
  return isClosed(folded) ? folded : onOneLine;
}

/** A plain value ends before a comment, or goes on in the lines below it that have no key. */
function endOfPlain(text: string, at: number, indent: number): number {
  let end = endOfLine(text, at);
  const comment = text.slice(at, end).search(/[ \t]#/);
  if (comment >= 0) end = at + comment;
  else end = readBlock(text, end, indent, /^[ \t]*(?:#|- )|:(?:[ \t]|$)/)[1];
  while (text[end - 1] === ' ' || text[end - 1] === '\t') end--;
  return end;
}

/** Adds the value at `at`, and returns where it ends. */
function readValue(text: string, entries: Entry[], at: number, level: Level): number {
  const step = level.step ?? stepInto(undefined, '');
  const lineEnd = endOfLine(text, at);
  const rest = text.slice(at, lineEnd);
  if (/^(?:$|#|\*\w)/.test(rest)) return lineEnd;
  if (/^[[{]/.test(rest)) {
    // A bracket that is never closed must not swallow the keys that follow it.
    const [, end] = readBlock(text, lineEnd, level.indent);
    readBraces(text.slice(0, end), entries, { syntax: 'yaml', from: at, parent: step });
    return end;
  }
  let value = { start: at, end: lineEnd, quote: '' };
  if (/^["']/.test(rest)) value = readFolded(text, at, level.indent);
  else if (/^[|>][-+\d]{0,2}[ \t]*(?:#|$)/.test(rest)) {
    [value.start, value.end] = readBlock(text, lineEnd, level.indent);
  } else value.end = endOfPlain(text, at, level.indent);
  entries.push({ ...value, step });
  return Math.max(value.end, lineEnd);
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
