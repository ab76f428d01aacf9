import { paragraphs } from '../../capsule/prose.ts';
import { isPlainFact } from '../../capsule/rules/index.ts';
import type { Excerpt, Field } from '../excerpt.ts';
import { nameInLead, toName } from './names.ts';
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

function prefixOf(heading: string): string {
  return `${heading.replace(/[:：]$/, '')}: `;
}

function listExcerpts(section: PlacedSection, field: Field): Excerpt[] {
  const { heading, topic, isInherited } = section;
  const blocks = joinLeadIns(section.blocks);
  const needsHeading = isInherited || topic === 'prohibitions';
  const prefix = needsHeading ? prefixOf(heading) : '';
  const items = blocks.flatMap((block): Excerpt[] => {
    if (block.kind === 'paragraph') return [{ field, label: heading, text: prefix + block.text }];
    return block.items.map((item) => ({ field, text: prefix + item }));
  });
  const others = blocks.filter((block) => block.kind === 'other');
  return [...items, ...noteOf(heading, others)];
}

/** "The clock is set to UTC" binds nobody, whatever heading it stands under. */
function boundaryExcerpts(section: PlacedSection): Excerpt[] {
  const { heading, isInherited } = section;
  return listExcerpts(section, 'boundaries').map((excerpt) => {
    const text = isInherited ? excerpt.text.slice(prefixOf(heading).length) : excerpt.text;
    if (excerpt.field !== 'boundaries' || text.includes('\n\n') || !isPlainFact(text))
      return excerpt;
    return { field: 'notes', label: heading, text, isNewlyRead: true };
  });
}

function leadingName(text: string): Excerpt[] {
  const name = nameInLead(text);
  return name ? [{ field: 'name', text: name, isNewlyRead: true }] : [];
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
      return toName(text) === text ? [{ field: 'name', text }] : [...leadingName(text), ...asNote];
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
    case 'boundaries':
      return boundaryExcerpts(section);
    case 'prohibitions':
      return listExcerpts(section, 'boundaries');
    default:
      return listExcerpts(section, topic);
  }
}
