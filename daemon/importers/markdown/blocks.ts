/**
 * CommonMark's top-level blocks, in one pass over the lines. Text is copied as written, so nothing
 * inside a block needs parsing. A full parser takes seconds for a megabyte of prose, and its time
 * grows with the square of a file's underlined headings and list items.
 */

export interface Block {
  kind: 'paragraph' | 'list' | 'rule' | 'other';
  /** As written. */
  text: string;
  /** A list's items, without their markers. */
  items: string[];
}

export interface Heading {
  kind: 'heading';
  text: string;
  depth: number;
}

/** A block, and the index of the line after it. */
type Scanned = [block: Block | Heading, end: number];
type Scanner = (lines: string[], start: number) => Scanned | undefined;

const MAX_HEADING_LENGTH = 200;

const BLANK = /^[ \t]*$/;
const FENCE = /^ {0,3}(`{3,}(?=[^`]*$)|~{3,})/;
/** Text from a web page or a CJK keyboard has other spaces after its markers, so any will do. */
const HASHES = /^ {0,3}(#{1,6})(?:\s|$)/;
const UNDERLINE = /^ {0,3}(=+|-+)[ \t]*$/;
const RULE = /^ {0,3}([-*_])[ \t]*\1[ \t]*\1[-*_ \t]*$/;
const INDENTED = /^( {4}| {0,3}\t)/;
const COMMENT = /^ {0,3}<!--/;
const HTML = /^ {0,3}<\/?((div|p|table|details|h[1-6])[\s>]|[a-z][a-z\d-]*(\s[^<>]*)?\/?>\s*$)/i;
const MARKER = /^ {0,3}(?:([-*+])|\d{1,9}([.)]))(?:\s{1,4}|$)/;
/** Only these may cut a paragraph short: "1984. A good year" on its second line is no list. */
const FIRST_MARKER = /^ {0,3}([-*+]|1[.)])\s+\S/;

/** The first line from `start` on that passes `test`, or the end. */
function findLine(lines: string[], start: number, test: (line: string) => boolean): number {
  let at = start;
  while (at < lines.length && !test(lines[at] ?? '')) at++;
  return at;
}

function take(kind: Block['kind'], lines: string[], start: number, end: number): Scanned {
  return [{ kind, text: lines.slice(start, end).join('\n').trimEnd(), items: [] }, end];
}

function interrupts(line: string): boolean {
  return [FENCE, HASHES, RULE, COMMENT, FIRST_MARKER].some((pattern) => pattern.test(line));
}

function scanCode(lines: string[], start: number): Scanned | undefined {
  const first = lines[start] ?? '';
  if (INDENTED.test(first)) {
    const end = findLine(lines, start, (line) => !INDENTED.test(line) && !BLANK.test(line));
    return take('other', lines, start, end);
  }
  const fence = FENCE.exec(first)?.[1];
  if (fence === undefined) return undefined;
  const closes = (line: string): boolean =>
    FENCE.exec(line)?.[1] === line.trim() && line.includes(fence);
  return take('other', lines, start, findLine(lines, start + 1, closes) + 1);
}

function scanHeading(lines: string[], start: number): Scanned | undefined {
  const line = lines[start] ?? '';
  const [opening, hashes] = HASHES.exec(line) ?? [];
  if (opening === undefined || hashes === undefined) return undefined;
  const title = line.slice(opening.length).trim();
  if (title.length > MAX_HEADING_LENGTH) return take('other', lines, start, start + 1);
  const text = title.replace(/(^|[ \t])#+$/, '').trimEnd();
  return [{ kind: 'heading', text, depth: hashes.length }, start + 1];
}

function scanRule(lines: string[], start: number): Scanned | undefined {
  return RULE.test(lines[start] ?? '') ? take('rule', lines, start, start + 1) : undefined;
}

function scanHtml(lines: string[], start: number): Scanned | undefined {
  const first = lines[start] ?? '';
  if (COMMENT.test(first)) {
    const last = findLine(lines, start, (line) => line.includes('-->'));
    return take('other', lines, start, last + 1);
  }
  if (!HTML.test(first)) return undefined;
  const end = findLine(lines, start, (line) => BLANK.test(line));
  return take('other', lines, start, end);
}

/** One list item whose marker is `width` wide: its text, and the index of the line after it. */
function scanItem(lines: string[], start: number, width: number): [text: string, end: number] {
  const own = [lines[start]?.slice(width) ?? ''];
  let end = start + 1;
  for (; end < lines.length; end++) {
    const line = lines[end] ?? '';
    const indent = line.search(/[^ ]|$/);
    const isInside = indent >= width || line[indent] === '\t' || BLANK.test(line);
    const followsText = !BLANK.test(lines[end - 1] ?? '');
    if (!isInside && (!followsText || interrupts(line) || MARKER.test(line))) break;
    own.push(line.slice(Math.min(indent, width)));
  }
  return [own.join('\n').trim(), end];
}

function scanList(lines: string[], start: number): Scanned | undefined {
  const items: string[] = [];
  let sign: string | undefined;
  let end = start;
  while (end < lines.length) {
    const line = lines[end] ?? '';
    const [marker, bullet, delimiter] = MARKER.exec(line) ?? [];
    sign ??= bullet ?? delimiter;
    if (marker === undefined || sign !== (bullet ?? delimiter) || RULE.test(line)) break;
    const [item, next] = scanItem(lines, end, marker.length);
    if (item !== '') items.push(item);
    end = next;
  }
  if (end === start) return undefined;
  return [{ kind: 'list', text: lines.slice(start, end).join('\n').trim(), items }, end];
}

function scanParagraph(lines: string[], start: number): Scanned {
  const ends = (line: string): boolean =>
    BLANK.test(line) || UNDERLINE.test(line) || interrupts(line);
  const end = findLine(lines, start + 1, ends);
  const text = lines.slice(start, end).join('\n').trim();
  const underline = UNDERLINE.exec(lines[end] ?? '')?.[1];
  // A whole paragraph with a rule right under it was not meant as a heading.
  if (underline && end === start + 1 && text.length <= MAX_HEADING_LENGTH) {
    return [{ kind: 'heading', text, depth: underline.startsWith('=') ? 1 : 2 }, end + 1];
  }
  return [{ kind: 'paragraph', text, items: [] }, end];
}

const SCANNERS: readonly Scanner[] = [scanCode, scanHeading, scanRule, scanHtml, scanList];

function scan(lines: string[], start: number): Scanned {
  for (const scanner of SCANNERS) {
    const scanned = scanner(lines, start);
    if (scanned) return scanned;
  }
  return scanParagraph(lines, start);
}

export function splitBlocks(text: string): (Block | Heading)[] {
  const lines = text.split('\n');
  const hasText = (line: string): boolean => line.trim() !== '';
  const blocks: (Block | Heading)[] = [];
  let start = findLine(lines, 0, hasText);
  while (start < lines.length) {
    const [block, end] = scan(lines, start);
    blocks.push(block);
    start = findLine(lines, end, hasText);
  }
  return blocks;
}
