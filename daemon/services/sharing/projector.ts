import type { PartialCapsule, SectionName } from '../../../schemas/capsule.ts';
import type { ShareRecord } from '../../../schemas/records.ts';
import { once } from '../../capsule/drift/once.ts';
import { asFirstRead } from '../../capsule/newly-read.ts';
import { project } from '../../capsule/projection.ts';
import type { Caller } from '../access/caller.ts';

/** What one share shows of a capsule. */
export type Projector = (capsule: PartialCapsule) => Promise<PartialCapsule>;

/** `existing` is the share that is carried on, which must gain nothing that its owner never saw. */
export function projectorFor(
  { vault }: Caller,
  sections: readonly SectionName[],
  existing: ShareRecord | undefined,
): Projector {
  if (!existing || existing.reading !== undefined) {
    return async (capsule) => project(capsule, sections);
  }
  const shown = once(async () => {
    const { timeline = [] } = (await vault.showcase.read(existing.slug)) ?? {};
    return new Set(timeline.flatMap(({ capsule }) => capsule.values_rules?.hard_boundaries ?? []));
  });
  const wasShown = async (boundary: string): Promise<boolean> => (await shown()).has(boundary);
  return async (capsule) => project(await asFirstRead(capsule, sections, wasShown), sections);
}
