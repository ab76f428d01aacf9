import { hash } from 'node:crypto';
import type { AgentRecord } from '../../../schemas/records.ts';
import type { Drift } from '../../capsule/drift/side.ts';
import type { Version } from '../../vault/history.ts';
import type { AlarmGroup } from '../../vault/trailers.ts';

// A commit holds only the marks of the alarms that are open in it. Their words are found again by
// comparing, so that no text of a pruned or deleted version lives on in a later one.

export function markOf({ key }: Drift): string {
  return hash('sha256', key).slice(0, 8);
}

export function alarmId({ raised }: Pick<AlarmGroup, 'raised'>, mark: string): string {
  return `${raised}-${mark}`;
}

export function idsOf(groups: AlarmGroup[]): string[] {
  return groups.flatMap((group) => group.marks.map((mark) => alarmId(group, mark)));
}

/** The alarms that were open in `version`, less those that the owner has accepted since. */
export function openIn(agent: AgentRecord, version: Version | undefined): AlarmGroup[] {
  const isOpen = (group: AlarmGroup, mark: string): boolean =>
    !agent.accepted.includes(alarmId(group, mark));
  return (version?.open ?? [])
    .map((group) => ({ ...group, marks: group.marks.filter((mark) => isOpen(group, mark)) }))
    .filter(({ marks }) => marks.length > 0);
}
