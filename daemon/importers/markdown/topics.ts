import { isPrivateTopic, topicOf } from './headings.ts';
import type { Section } from './sections.ts';
import type { Topic } from './vocabulary.ts';

export interface PlacedSection extends Section {
  /** `opening` is the title's text, or what precedes it. Without a topic, a section is a note. */
  topic: Topic | 'opening' | undefined;
  /** The topic comes from a heading further up, so this section's own heading adds to its text. */
  isInherited: boolean;
}

function findTitle(sections: Section[]): Section | undefined {
  const [first, ...others] = sections.filter((section) => section.depth > 0);
  if (!first || topicOf(first.heading) !== undefined) return undefined;
  const isAboveAll = others.length > 0 && others.every((other) => other.depth > first.depth);
  return first.depth === 1 || isAboveAll ? first : undefined;
}

function place(section: Section, parent: PlacedSection | undefined): PlacedSection {
  const own = topicOf(section.heading);
  const placed = (topic: Topic | undefined): PlacedSection => ({
    ...section,
    topic,
    isInherited: topic !== own,
  });
  if (!parent || parent.topic === 'opening') return placed(own);
  // "Tone" under "About the user", or under a heading we do not know, may be somebody else's.
  if (isPrivateTopic(parent.topic)) return placed(parent.topic);
  if (parent.topic === undefined) return placed(isPrivateTopic(own) ? own : undefined);
  return placed(own ?? (parent.topic === 'boundaries' ? 'boundaries' : undefined));
}

/** Gives each section its topic, from its own heading and those above it. */
export function placeSections(sections: Section[]): PlacedSection[] {
  const title = findTitle(sections);
  const above: PlacedSection[] = [];
  return sections.map((section) => {
    while ((above.at(-1)?.depth ?? -1) >= section.depth) above.pop();
    const placed: PlacedSection =
      section.depth === 0 || section === title
        ? { ...section, topic: 'opening', isInherited: false }
        : place(section, above.at(-1));
    above.push(placed);
    return placed;
  });
}
