import { type Limit, sizeOf, type Unit } from '../limits.ts';
import { breakUp } from './passages.ts';
import { type Section, sectionLead } from './sections.ts';

export interface Division {
  kept: Section[];
  moved: Section[];
}

/** The blank line before a section, in any unit. */
const GAP = 2;

export function sectionSize(section: Section, unit: Unit): number {
  const lead = sizeOf(sectionLead(section), unit) + GAP;
  return section.passages.reduce((sum, { text }) => sum + sizeOf(text, unit), lead);
}

/** The passages from the start of `section` that fit in `max`, and the others. */
export function takeStart(section: Section, { max, unit }: Limit): Division {
  let size = sizeOf(sectionLead(section), unit) + GAP;
  const count = section.passages.findIndex(({ text }) => {
    size += sizeOf(text, unit);
    return size > max;
  });
  if (count < 0) return { kept: [section], moved: [] };
  if (count === 0) return { kept: [], moved: [section] };
  return {
    kept: [{ ...section, passages: section.passages.slice(0, count) }],
    moved: [{ ...section, passages: section.passages.slice(count), isContinued: true }],
  };
}

/**
 * Chooses what stays in a main file. Boundaries that fit are served first. Short sections come
 * next, so that one long text cannot crowd them all out. The others share the rest, in order.
 */
export function divide(sections: Section[], { max, unit }: Limit): Division {
  const share = max / (2 * sections.length);
  const turnOf = (section: Section): number => {
    const size = sectionSize(section, unit);
    if (section.key === 'boundaries' && size <= max) return 0;
    return size <= share ? 1 : 2;
  };
  const divisions = new Map<Section, Division>();
  let room = max;
  for (const section of sections.toSorted((a, b) => turnOf(a) - turnOf(b))) {
    const isWhole = sectionSize(section, unit) <= room;
    const division = takeStart(isWhole ? section : breakUp(section), { max: room, unit });
    for (const kept of division.kept) room -= sectionSize(kept, unit);
    divisions.set(section, division);
  }
  return {
    kept: sections.flatMap((section) => divisions.get(section)?.kept ?? []),
    moved: sections.flatMap((section) => divisions.get(section)?.moved ?? []),
  };
}
