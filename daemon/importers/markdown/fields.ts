import type { Excerpt } from '../excerpt.ts';
import { readHead } from './head.ts';
import { topicOf } from './headings.ts';
import { filledValue, toName } from './names.ts';
import type { Block } from './sections.ts';

/** `**Name:** Wren`, `**名字**: Wren` or `Name: Wren`, with the value on that line or the next. */
const LABELLED = /^([^:：\n]{1,40})[:：][*_]*\s*([^\n]{0,500})$/;

export function frontMatterExcerpts(head: string, file: string): Excerpt[] {
  if (head.trim() === '') return [];
  const fields = readHead(head);
  const name = toName(fields.name ?? '');
  const summary = fields.description?.trim();
  const excerpts: Excerpt[] = [{ field: 'front_matter', label: file, text: head.trimEnd() }];
  if (name) excerpts.push({ field: 'name', text: name });
  if (summary) excerpts.push({ field: 'summary', text: summary });
  return excerpts;
}

function labelledExcerpt(line: string): Excerpt[] {
  const [, label = '', rest = ''] = LABELLED.exec(line) ?? [];
  const field = topicOf(label);
  if (field !== 'name' && field !== 'signature' && field !== 'voice') return [];
  const text = field === 'name' ? toName(rest) : filledValue(rest);
  return text ? [{ field, text }] : [];
}

/** The name, signature and voice, where `blocks` give them as labelled lines. */
export function labelledExcerpts(blocks: Block[]): Excerpt[] {
  return blocks
    .flatMap((block) => (block.kind === 'paragraph' ? block.text.split('\n') : block.items))
    .flatMap(labelledExcerpt);
}
