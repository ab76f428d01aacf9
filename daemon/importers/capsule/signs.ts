import { isRecord } from '../../../schemas/parse.ts';

/** Keys that no other format has. One is enough, however broken the rest of the capsule is. */
const OWN_KEYS = [
  'capsule_type',
  'self_summary',
  'work_summary',
  'recovery_instructions',
  'values_rules',
  'relationship_model',
  'relationship_anchors',
  'skills_capabilities',
  'goals_intentions',
  'memory_anchors',
  'evolution_notes',
  'stability_tags',
  'personality_drift',
  'unfinished_intentions',
];

const OWN_KEY = new RegExp(`^(${OWN_KEYS.join('|')})[ \\t]*:|[ "](self|work)_summary"?:`, 'm');

/** Whether unparsed text looks like a capsule. */
export function hasCapsuleWords(text: string): boolean {
  return OWN_KEY.test(text);
}

export function hasCapsuleKeys(data: unknown): boolean {
  if (!isRecord(data)) return false;
  const meta = isRecord(data.meta) ? data.meta : {};
  const recovery = isRecord(data.recovery) ? data.recovery : {};
  if ('agent_name' in meta || 'instructions' in recovery) return true;
  if (data.schema_version === 1 && 'meta' in data) return true;
  return OWN_KEYS.some((key) => key in data || key in meta);
}

/** Keys that other formats use too. They mark a capsule only when no other format claims it. */
export function mayBeCapsule(data: unknown): boolean {
  return isRecord(data) && ['meta', 'agent_name', 'schema_version'].some((key) => key in data);
}
