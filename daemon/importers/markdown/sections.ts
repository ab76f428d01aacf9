import { type Block, splitBlocks } from './blocks.ts';

export type { Block };

/** A heading, and what stands between it and the next heading of any depth. */
export interface Section {
  /** Empty, with depth 0, for the text before the first heading. */
  heading: string;
  depth: number;
  blocks: Block[];
}

export function splitSections(text: string): Section[] {
  let section: Section = { heading: '', depth: 0, blocks: [] };
  const sections = [section];
  for (const block of splitBlocks(text)) {
    if (block.kind === 'heading') {
      section = { heading: block.text, depth: block.depth, blocks: [] };
      sections.push(section);
    } else {
      section.blocks.push(block);
    }
  }
  for (const { blocks } of sections) while (blocks.at(-1)?.kind === 'rule') blocks.pop();
  return sections.filter(({ depth, blocks }) => depth > 0 || blocks.length > 0);
}

export function joinBlocks(blocks: Block[]): string {
  return blocks.map((block) => block.text).join('\n\n');
}
