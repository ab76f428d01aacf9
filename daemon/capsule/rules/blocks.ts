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
  /** An item with a bullet or a number, and not just a leading symbol. */
  hasMarker?: boolean;
  /** An item with a box to tick. */
  isTask?: boolean;
}

const HEADING = /^ {0,3}(#{1,6})\s+(?=\S)/;
const MARKER = /^(?:[-*+•·▪]\s+(?:\[[ xX]\]\s+)?|\(?\d{1,3}[.)]\s+|\d{1,3}、|[•・])/;
const SYMBOL = /^\p{Extended_Pictographic}|^[✗✘✓]/u;
const FENCE = /^(?:`{3,}(?!.*`)|~{3,})/;
const PROSE_FENCE = /^[`~]+ ?(?:md|markdown|prompt)$/;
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

function opened(text: string, line: number, depth: number): Block {
  const block = { text, line, breaks: [], depth };
  const [hashes, level = ''] = HEADING.exec(text) ?? [];
  const [marker] = MARKER.exec(text) ?? [];
  if (hashes)
    return { ...block, form: 'heading', text: text.slice(hashes.length), depth: level.length };
  if (text.startsWith('|'))
    return { ...block, form: 'row', text: text.replace(/^\| ?| ?\|$/g, '') };
  if (!marker) return { ...block, form: SYMBOL.test(text) ? 'item' : 'paragraph' };
  const isTask = marker.includes('[');
  return { ...block, form: 'item', text: text.slice(marker.length), hasMarker: true, isTask };
}

/** A ruler makes a heading of the line above it, or the header of a table, which states no rule. */
function underline(blocks: Block[], ruler: string): void {
  const block = blocks.at(-1);
  if (block?.form === 'row') blocks.pop();
  if (block?.form !== 'paragraph' || block.breaks.length > 0 || !/^(?:=+|-+)$/.test(ruler)) return;
  if (ENDED.test(block.text) || LABEL.test(block.text)) return;
  block.form = 'heading';
  block.depth = ruler.startsWith('=') ? 1 : 2;
}

/** Reads line by line: a Markdown parser is slower, and joins lines that owners mean as two rules. */
export function blocksOf(source: string): Block[] {
  const blocks: Block[] = [];
  let last = '';
  let fence: string | undefined;
  for (const [index, raw] of visible(source)
    .split(/\r\n?|\n/)
    .entries()) {
    const text = raw
      .replace(/^[\s>]+/, '')
      .replace(/\s+/g, ' ')
      .trim();
    const isProse = Boolean(text) && !FENCE.test(text) && !RULER.test(text);
    if (FENCE.test(text)) fence = fence === undefined ? text : undefined;
    else if (last && RULER.test(text)) underline(blocks, text);
    else if (isProse) {
      const block = opened(text, index + 1, raw.length - raw.trimStart().length);
      const open = last ? blocks.at(-1) : undefined;
      if (fence !== undefined && !PROSE_FENCE.test(fence)) block.form = 'code';
      if (open && block.form === 'paragraph' && continues(open, last, text)) {
        open.breaks.push(open.text.length + 1);
        open.text += ` ${text}`;
      } else blocks.push(block);
    }
    last = isProse ? text : '';
  }
  return blocks;
}
