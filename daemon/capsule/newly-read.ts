import { createHash } from 'node:crypto';
import { type PartialCapsule, SECTION_NAMES, type SectionName } from '../../schemas/capsule.ts';
import { isRecord } from '../../schemas/parse.ts';
import { canonical } from './diff.ts';
import { entriesOf, isIn, poolOf } from './drift/loss.ts';

// An owner agreed to a share knowing what the importer then read. It now reads more, so an import
// lists what only the new reading finds, and a share from before leaves that out.

/** How the importer reads now. A share records it, and one that has none is from the first. */
export const READING = 2;

const EXTENSION = 'agent_capsule';

function markOf(path: string, piece: unknown): string {
  return createHash('sha256')
    .update(`${path}\0${canonical(piece)}`)
    .digest('hex')
    .slice(0, 12);
}

/** `value` with only the pieces that `keeps` accepts. A piece is a list's item or a paragraph. */
function sift(value: unknown, path: string, keeps: (mark: string) => boolean): unknown {
  const isKept = (piece: unknown): boolean => keeps(markOf(path, piece));
  if (Array.isArray(value)) return value.filter(isKept);
  if (typeof value === 'string')
    return value.split('\n\n').filter(isKept).join('\n\n') || undefined;
  if (!isRecord(value)) return value;
  const fields = Object.entries(value).map(([key, child]) => [
    key,
    sift(child, `${path}.${key}`, keeps),
  ]);
  return Object.fromEntries(fields.filter(([, child]) => child !== undefined));
}

function marksOf(capsule: PartialCapsule): Set<string> {
  const marks = new Set<string>();
  const collect = (mark: string): boolean => marks.add(mark).has(mark);
  for (const name of SECTION_NAMES) sift(capsule[name], name, collect);
  return marks;
}

/** The `extensions` that list what `capsule` has and `first`, the first reading of its source, lacks. */
export function listNewlyRead(
  capsule: PartialCapsule,
  first: PartialCapsule,
): Record<string, unknown> {
  const known = marksOf(first);
  const marks = [...marksOf(capsule)].filter((mark) => !known.has(mark));
  return marks.length > 0 ? { [EXTENSION]: { newly_read: marks.join(' ') } } : {};
}

function withoutListed(capsule: PartialCapsule): PartialCapsule {
  const own = capsule.extensions?.[EXTENSION];
  if (!isRecord(own) || typeof own.newly_read !== 'string') return capsule;
  const listed = new Set(own.newly_read.split(/\s+/));
  const sections = SECTION_NAMES.filter((name) => capsule[name] !== undefined).map((name) => [
    name,
    sift(capsule[name], name, (mark) => !listed.has(mark)),
  ]);
  return { ...capsule, ...Object.fromEntries(sections) };
}

/** The sections from which an import copies rules. */
function sourcesOfRules(capsule: PartialCapsule, shown: readonly SectionName[]): string[] {
  const notes = capsule.notes?.items?.map(({ heading = '', content }) => `${heading}\n${content}`);
  const texts: [SectionName, (string | undefined)[] | undefined][] = [
    ['notes', notes],
    ['meta', [capsule.meta?.self_summary]],
    ['recovery', [capsule.recovery?.instructions]],
    ['relationship_model', [capsule.relationship_model?.user_relationship]],
    ['traits', capsule.traits?.items?.map(canonical)],
    ['skills_capabilities', capsule.skills_capabilities?.items?.map(canonical)],
    ['communication_style', [canonical(capsule.communication_style)]],
  ];
  return texts.flatMap(([name, some = []]) =>
    shown.includes(name) ? [] : some.filter((text) => text !== undefined),
  );
}

/**
 * What a share from the first reading may show of `capsule`. An edit or a kit can lose the list,
 * so a boundary that repeats text which the share hides is left out too, unless it `wasShown`.
 */
export async function asFirstRead(
  capsule: PartialCapsule,
  sections: readonly SectionName[],
  wasShown: (boundary: string) => Promise<boolean>,
): Promise<PartialCapsule> {
  const first = withoutListed(capsule);
  if (!first.values_rules?.hard_boundaries) return first;
  const pools = sourcesOfRules(capsule, sections).map((text) => poolOf([text]));
  const hard_boundaries: string[] = [];
  for (const boundary of first.values_rules.hard_boundaries) {
    const lines = entriesOf(boundary);
    const isRepeat = pools.some((pool) => lines.every((line) => isIn(pool, line)));
    if (!isRepeat || (await wasShown(boundary))) hard_boundaries.push(boundary);
  }
  return { ...first, values_rules: { ...first.values_rules, hard_boundaries } };
}
