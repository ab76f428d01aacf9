import { visible } from './fold.ts';

/** A heading, a list item, a table row or a paragraph, with its wrapped lines joined. */
export interface Block {
  form: 'heading' | 'item' | 'row' | 'paragraph' | 'code';
  text: string;
  /** The number of its first line, and where in `text` each later line starts. */
  line: number;
  breaks: number[];
  /** Of a heading, its level. Of an item, its indentation. */
  depth: number;
  /** Of a table row, the header of its table. */
  header?: string;
}

const HEADING = /^ {0,3}(#{1,6})\s+(?=\S)/;
const MARKER = /^(?:[-*+•·▪]\s+(?:\[[ xX]\]\s+)?|\(?\d{1,3}[.)]\s+|\d{1,3}、|[•・])/;
const SYMBOL = /^\p{Extended_Pictographic}|^[✗✘✓]/u;
const FENCE = /^(?:`{3,}(?!.*`)|~{3,})/;
const RULER = /^[-=*_|:+ ]{3,}$/;
const LABEL = /^\*\*|^[^\s:]{1,30}(?: [^\s:]{1,30})?[:：]/;
const ENDED = /[.!?:。！？：؟*]$/;
/** A shorter line was ended by its writer, and not by the margin. */
const MARGIN = 55;

function continues(block: Block, last: string, line: string): boolean {
  if (block.form !== 'item' && block.form !== 'paragraph') return false;
  if (/^\p{Ll}/u.test(line)) return !LABEL.test(line) || last.length >= MARGIN;
  if (ENDED.test(last)) return false;
  return (
    (last.length >= MARGIN && !LABEL.test(line)) ||
    /(?:[,，、]|\b(?:the|an?|to|of|or|and|not|never))$/i.test(last)
  );
}

function opened(raw: string, text: string, line: number): Block {
  const block = { line, breaks: [], depth: raw.length - raw.trimStart().length };
  const heading = HEADING.exec(text);
  if (heading)
    return {
      ...block,
      form: 'heading',
      text: text.slice(heading[0].length),
      depth: heading[1]?.length ?? 1,
    };
  if (text.startsWith('|'))
    return { ...block, form: 'row', text: text.replace(/^\| ?| ?\|$/g, '') };
  const marker = MARKER.exec(text);
  if (marker || SYMBOL.test(text))
    return { ...block, form: 'item', text: text.slice(marker?.[0].length ?? 0) };
  return { ...block, form: 'paragraph', text };
}

/** Reads line by line: a Markdown parser is slower, and joins lines that owners mean as two rules. */
export function blocksOf(source: string): Block[] {
  const blocks: Block[] = [];
  let open: Block | undefined;
  let last = '';
  let isCode = false;
  for (const [index, raw] of visible(source)
    .split(/\r\n?|\n/)
    .entries()) {
    const text = raw
      .replace(/^[\s>]+/, '')
      .replace(/\s+/g, ' ')
      .trim();
    if (FENCE.test(text)) isCode = !isCode;
    if (!text || FENCE.test(text)) {
      open = undefined;
    } else if (RULER.test(text)) {
      if (open?.form === 'row') {
        open.header = open.text;
        blocks.pop();
        continue;
      }
      const isUnderline =
        /^(?:=+|-+)$/.test(text) && open?.breaks.length === 0 && !ENDED.test(last);
      if (open?.form === 'paragraph' && isUnderline && !LABEL.test(last))
        Object.assign(open, { form: 'heading', depth: text.startsWith('=') ? 1 : 2 });
      open = undefined;
    } else {
      const block = opened(raw, text, index + 1);
      if (isCode) block.form = 'code';
      if (block.form === 'row') block.header = open?.header;
      if (open && block.form === 'paragraph' && continues(open, last, text)) {
        open.breaks.push(open.text.length + 1);
        open.text += ` ${text}`;
      } else {
        blocks.push(block);
        open = block;
      }
      last = text;
    }
  }
  return blocks;
}

/** `source` with what is commented out or struck through blanked, and its lines where they were. */
export function withoutWithdrawn(source: string): string {
  const parts: string[] = [];
  let start = 0;
  for (;;) {
    const open = source.indexOf('<!--', start);
    const close = open < 0 ? -1 : source.indexOf('-->', open);
    if (close < 0) break;
    parts.push(source.slice(start, open), source.slice(open, close).replace(/[^\r\n]+/g, ''));
    start = close + '-->'.length;
  }
  return [...parts, source.slice(start)]
    .join('')
    .replace(
      /(?<!~)~~[^~]{1,1000}~~|<(?:s|del|strike)>[^<]{1,1000}<\/(?:s|del|strike)>|^\[(?:\/\/|comment)\]: .*/gm,
      (struck) => (/\n\s*\n/.test(struck) ? struck : struck.replace(/[^\r\n]+/g, '')),
    );
}

/** `source` with its comments opened, since a model reads them as it reads the rest. */
export function withCommentsOpen(source: string): string {
  return source.replace(/<!--|-->/g, ' ');
}
