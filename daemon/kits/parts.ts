import { PART_KEYS, type PartKey } from '../capsule/outline.ts';

/** Who the agent is. */
export const IDENTITY: readonly PartKey[] = [
  'self_summary',
  'work_summary',
  'work_role',
  'signature',
];

/** What it does on waking. */
export const WAKING: readonly PartKey[] = [
  'recovery_instructions',
  'recovery_checklist',
  'unfinished_intentions',
];

export const CHARACTER: readonly PartKey[] = [
  'origin',
  'principles',
  'traits',
  'voice',
  'preferences',
  'forbidden_expressions',
  'examples',
];

export const PEOPLE: readonly PartKey[] = ['user_relationship', 'relationship_anchors'];

export const MEMORIES: readonly PartKey[] = [
  'core_memories',
  'personality_drift',
  'evolution_summary',
];

const PLACED: readonly PartKey[] = [
  'boundaries',
  'workflow_rules',
  'notes',
  ...IDENTITY,
  ...WAKING,
  ...CHARACTER,
  ...PEOPLE,
  ...MEMORIES,
];

/** How it works. Whatever is placed nowhere else comes here, so no part can miss a kit. */
export const WORK: readonly PartKey[] = [
  'workflow_rules',
  ...PART_KEYS.filter((key) => !PLACED.includes(key)),
];

/** Every part, most important first, since the last are the first to move to a side file. */
export const EVERYTHING: readonly PartKey[] = [
  'boundaries',
  ...IDENTITY,
  ...WAKING,
  ...CHARACTER,
  ...WORK,
  ...PEOPLE,
  ...MEMORIES,
  'notes',
];

export function everythingBut(...groups: (readonly PartKey[])[]): PartKey[] {
  return EVERYTHING.filter((key) => !groups.some((group) => group.includes(key)));
}
