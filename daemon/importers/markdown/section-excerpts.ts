import { paragraphs } from '../../capsule/prose.ts';
import type { Excerpt, Field } from '../excerpt.ts';
import { toName } from './names.ts';
import { type Block, joinBlocks } from './sections.ts';
import type { PlacedSection } from './topics.ts';

const MAX_SIGNATURE_LENGTH = 200;

export function noteOf(heading: string, blocks: Block[]): Excerpt[] {
  return blocks.length > 0 ? [{ field: 'notes', label: heading, text: joinBlocks(blocks) }] : [];
}

/** "Never do these:" and the list under it only make sense together. */
function joinLeadIns(blocks: Block[]): Block[] {
  const joined: Block[] = [];
  let isLeadIn = false;
  for (const block of blocks) {
    const last = joined.at(-1);
    if (last && isLeadIn) {
      last.text = `${last.text}\n\n${block.text}`;
    } else {
      joined.push({ ...block });
    }
    isLeadIn = joined.at(-1)?.kind === 'paragraph' && /[:：][*_]{0,3}$/.test(block.text.slice(-4));
  }
  return joined;
}

function listExcerpts(section: PlacedSection, field: Field): Excerpt[] {
  const { heading, topic, isInherited } = section;
  const blocks = joinLeadIns(section.blocks);
  const needsHeading = isInherited || topic === 'prohibitions';
  const prefix = needsHeading ? `${heading.replace(/[:：]$/, '')}: ` : '';
  const items = blocks.flatMap((block): Excerpt[] => {
    if (block.kind === 'paragraph') return [{ field, label: heading, text: prefix + block.text }];
    return block.items.map((item) => ({ field, text: prefix + item }));
  });
  const others = blocks.filter((block) => block.kind === 'other');
  return [...items, ...noteOf(heading, others)];
}

/** Comments and code are not part of a voice, and a voice is public. */
function voiceExcerpts({ heading, blocks }: PlacedSection): Excerpt[] {
  const text = joinBlocks(blocks.filter((block) => block.kind !== 'other'));
  const others = blocks.filter((block) => block.kind === 'other');
  return [{ field: 'voice', text }, ...noteOf(heading, others)];
}

/** Where the text of a section goes. All of it goes somewhere. */
export function sectionExcerpts(section: PlacedSection): Excerpt[] {
  const { heading, topic, blocks, isInherited } = section;
  const text = joinBlocks(blocks);
  const asNote: Excerpt[] = [{ field: 'notes', label: heading, text }];
  if (text === '') return topic === undefined || isInherited ? asNote : [];

  switch (topic) {
    case undefined:
    case 'opening':
    case 'summary':
      return asNote;
    case 'name':
      return toName(text) === text ? [{ field: 'name', text }] : asNote;
    case 'signature':
      return text.length <= MAX_SIGNATURE_LENGTH && !text.includes('\n')
        ? [{ field: 'signature', text }]
        : asNote;
    case 'voice':
      return voiceExcerpts(section);
    case 'memories':
      return [{ field: topic, label: heading, text }];
    case 'user':
    case 'origin':
    case 'recovery':
      return [{ field: topic, text: paragraphs([isInherited ? `${heading}:` : undefined, text]) }];
    case 'prohibitions':
      return listExcerpts(section, 'boundaries');
    default:
      return listExcerpts(section, topic);
  }
}
