import type { Block } from './blocks.ts';
import { fold, wordsOf } from './fold.ts';
import { has, without } from './languages/index.ts';
import { grants, type Kind, moodOf } from './mood.ts';

/** What the headings and the lead-in above a block say about it. */
export interface Frame {
  /** Words such as "Never:" that the block completes. */
  leadIn?: { text: string; kind: Kind | 'permit' };
  topic?: 'boundaries' | 'conduct';
  isRetired: boolean;
}

interface Title extends Frame {
  depth: number;
}

/** A heading with more words than these of its own is a rule or a subject, and leads into nothing. */
const LEAD_IN_WORDS = 2;
const TITLE_WORDS = 14;
const BARE =
  /^(?:do not|do nots|don'ts|never dos?|avoid|forbidden|prohibited)\b|\b(?:not|never) (?:to )?do\b/;
const FREELY = /\b(?:safe to do|do freely|allowed|permitted|can do|may do)\b/;

function leadInKind(folded: string, isHeading: boolean): Kind | 'permit' | undefined {
  if (/\bdo(?:'?s)? (?:and|&|\/|vs) /.test(folded)) return undefined;
  if (grants(folded)) return 'permit';
  const mood = moodOf(folded);
  if (mood?.kind !== 'ask' && BARE.test(folded)) return 'forbid';
  if (!mood?.isFirm) return FREELY.test(folded) ? 'permit' : undefined;
  const subject = wordsOf(without(without(folded.replace(/\(.*/, ''), mood.kind), 'filler'));
  return isHeading && subject.length > LEAD_IN_WORDS ? undefined : mood.kind;
}

function titleOf(block: Block): Title {
  const folded = fold(block.text.split(/(?<=[.!?。]) /).at(-1) ?? '').replace(/:$/, '');
  const isShort = wordsOf(folded).length <= TITLE_WORDS;
  const kind = leadInKind(folded, !/[:：]\W{0,4}$/.test(block.text));
  const topic = (['boundaries', 'conduct'] as const).find((cue) => isShort && has(folded, cue));
  return {
    depth: block.depth,
    leadIn: kind && { text: block.text, kind },
    topic,
    isRetired: isShort && !kind && has(folded, 'retired'),
  };
}

/** "Never:", or a line all in bold, which owners write in place of a heading. */
export function introduces(block: Block, next: Block | undefined): boolean {
  if (block.form === 'heading') return true;
  if (next?.form !== 'item' || block.form === 'row' || block.form === 'code') return false;
  if (
    block.form === 'item' &&
    next.depth <= block.depth &&
    !/^\P{L}{0,6}\*\*.{1,60}[:：]\**$/u.test(block.text)
  )
    return false;
  return /[:：]\W{0,4}$/.test(block.text) || /^\P{L}{0,4}\*\*[^*.。]{1,60}\*\*$/u.test(block.text);
}

/** The frame of each block. */
export function framesOf(blocks: Block[]): Frame[] {
  let headings: Title[] = [];
  let leadIns: Title[] = [];
  return blocks.map((block, index) => {
    if (block.form === 'heading') headings = headings.filter(({ depth }) => depth < block.depth);
    leadIns = block.form === 'item' ? leadIns.filter(({ depth }) => depth < block.depth) : [];
    const titles = [...headings, ...leadIns];
    const frame = {
      leadIn: block.form === 'item' ? titles.at(-1)?.leadIn : undefined,
      topic: titles.findLast(({ topic }) => topic)?.topic,
      isRetired: titles.some(({ isRetired }) => isRetired),
    };
    if (block.form === 'heading') headings.push(titleOf(block));
    else if (introduces(block, blocks[index + 1])) {
      const hasChildren = block.form === 'item' && (blocks[index + 1]?.depth ?? 0) > block.depth;
      leadIns = [
        ...leadIns.filter(({ depth }) => hasChildren && depth < block.depth).slice(-8),
        { ...titleOf(block), depth: hasChildren ? block.depth : -1 },
      ];
    }
    return frame;
  });
}
