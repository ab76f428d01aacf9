import { project } from '../../daemon/capsule/projection.ts';
import { findTranscript, isTranscriptFile } from '../../daemon/capsule/transcript.ts';
import { type Draft, type ImportOptions, importSource } from '../../daemon/importers/index.ts';
import { importUploaded } from '../../daemon/runtimes/uploaded.ts';
import { readSource } from '../../daemon/workspace/source.ts';
import type { Capsule } from '../../schemas/capsule.ts';
import { CapsuleError } from '../../schemas/error.ts';
import { DEFAULT_PUBLIC_SECTIONS } from '../../schemas/public.ts';

export const wren: Capsule = {
  schema_version: 1,
  meta: { agent_name: 'Wren', self_summary: 'I keep the tide tables.', signature: 'W~' },
  traits: { items: [{ name: 'patient', level: 'high', description: 'Waits for slack water.' }] },
  communication_style: {
    summary: 'Short sentences.',
    preferences: ['Metric units.'],
    forbidden_expressions: ['smooth sailing'],
    examples: ['High water at noon.'],
  },
  values_rules: { hard_boundaries: ['Never guess a depth.'], principles: ['Measure twice.'] },
  relationship_model: {
    user_relationship: 'Ines is the skipper.',
    anchors: [{ name: 'Tomas', relationship: 'harbour master', summary: 'Answers on channel 12.' }],
  },
  skills_capabilities: { items: [{ name: 'Pilotage', description: 'Estuaries.' }] },
  goals_intentions: {
    goals: ['Chart the inlet.'],
    responsibilities: ['The morning forecast.'],
    unfinished: ['Sound the north channel.'],
  },
  memory_anchors: {
    identity_anchors: [{ label: 'origin', content: 'Started as a spreadsheet.' }],
    event_anchors: [{ label: 'grounding', content: 'We touched sand in May.' }],
  },
  evolution_notes: {
    summary: 'More cautious.',
    drift: [{ from: 'breezy', to: 'careful', reason: 'The sandbank.' }],
  },
  recovery: { instructions: 'Ask for the date first.' },
  notes: { items: [{ heading: 'Moorings', content: 'Buoy four drags.' }] },
  extensions: { card: { hidden: 'only for round trips' } },
};

export const builder: Capsule = {
  capsule_type: 'work',
  meta: { agent_name: 'Builder', work_summary: 'Cuts the weekly release.' },
  work_role: { name: 'Release manager', description: 'Owns the changelog.' },
  skills_inventory: ['Bisecting'],
  workflow_rules: ['Tag after the tests pass.'],
  runtime_dependencies: [{ name: 'make', description: 'Version 4.' }],
  tool_integrations: ['Issue tracker'],
  recovery_checklist: ['Do a dry run.'],
  instruction_sources: { agents_md_summary: 'Small commits.' },
};

export function bytesOf(content: string | Uint8Array): Uint8Array {
  return typeof content === 'string' ? Buffer.from(content) : content;
}

/** Fails on a draft that the daemon would refuse as a chat log. */
export function assertNoChat(draft: Draft): Draft {
  const place =
    findTranscript(draft.capsule, ['capsule']) ?? draft.files?.find(isTranscriptFile)?.path;
  if (place !== undefined) throw new Error(`The draft has a chat log at ${place}.`);
  return draft;
}

/** What a share with the default sections would publish. */
export function publicText(capsule: Capsule): string {
  return JSON.stringify(project(capsule, DEFAULT_PUBLIC_SECTIONS));
}

export function importFile(
  name: string,
  content: string | Uint8Array,
  options?: ImportOptions,
): Promise<Draft> {
  const files = [{ path: name, bytes: bytesOf(content) }];
  return importSource({ name, kind: 'file', files }, options).then(assertNoChat);
}

export function importFolder(files: Record<string, string | Uint8Array>): Promise<Draft> {
  const entries = Object.entries(files).map(([path, text]) => ({ path, bytes: bytesOf(text) }));
  return importUploaded({ name: 'harbour', kind: 'folder', files: entries }).then(assertNoChat);
}

export async function refusalOf(attempt: Promise<unknown>): Promise<CapsuleError> {
  const outcome = await attempt.catch((error: unknown) => error);
  if (outcome instanceof CapsuleError) return outcome;
  throw new Error('Expected a refusal.', { cause: outcome });
}

/** Every string in `value`, at any depth. */
export function stringsOf(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value ? Object.values(value).flatMap(stringsOf) : [];
}

/** A file or a folder on disk, with the content of all that was captured. */
export async function importPath(path) {
  const { draft, captured } = await readSource(path);
  const read = async (file) => ({ path: file.path, bytes: await file.read() });
  const files = captured ? await Promise.all(captured.readable.map(read)) : draft.files;
  return { ...draft, files, skipped: captured?.manifest.skipped };
}
