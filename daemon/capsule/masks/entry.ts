import type { Range } from '../secret-extent.ts';

/** A step on the way from the top of a data file to a value. */
export interface Step {
  parent?: Step;
  /** A key, or the place in a list. */
  key: string | number;
  depth: number;
}

/** A scalar in a data file. Its range leaves out the quotes. */
export interface Entry extends Range {
  step: Step;
  quote: string;
}

/** Deeper steps hang on this level, so that no file can make a path long. */
const DEEPEST = 32;

export function stepInto(parent: Step | undefined, key: string | number): Step {
  if (parent && parent.depth >= DEEPEST) return { ...parent, key };
  return { parent, key, depth: (parent?.depth ?? 0) + 1 };
}

/** The nearest key at or above `step`: the items of a list go by the list's name. */
export function namedStep(step: Step | undefined): Step | undefined {
  return typeof step?.key === 'number' ? namedStep(step.parent) : step;
}

export function endOfLine(text: string, from: number): number {
  const lineEnd = /[\r\n]/g;
  lineEnd.lastIndex = from;
  return lineEnd.test(text) ? lineEnd.lastIndex - 1 : text.length;
}

export interface Quoted extends Range {
  quote: string;
  next: number;
}

/** The string that opens at `at`. One that is never closed ends with its line, and harms no other. */
export function readQuoted(
  text: string,
  at: number,
  syntax: 'json' | 'toml' | 'yaml',
  mayFold = false,
): Quoted {
  const mark = text.charAt(at);
  const isLong = syntax === 'toml' && text.startsWith(mark.repeat(3), at);
  const quote = isLong ? mark.repeat(3) : mark;
  const hasEscapes = mark === '"' || syntax === 'json';
  const start = at + quote.length;
  for (let end = start; end < text.length; end++) {
    const char = text.charAt(end);
    if (char === '\\' && hasEscapes) end++;
    else if (syntax === 'yaml' && !hasEscapes && text.startsWith("''", end)) end++;
    else if (text.startsWith(quote, end)) return { start, end, quote, next: end + quote.length };
    else if (!isLong && !mayFold && (char === '\n' || char === '\r')) {
      const last = text.charAt(end - 1) === ',' && end > start ? end - 1 : end;
      return { start, end: last, quote, next: end };
    }
  }
  return { start, end: text.length, quote, next: text.length };
}
