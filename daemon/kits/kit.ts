import { createHash } from 'node:crypto';
import { type FileBytes, toWireFile } from '../../schemas/files.ts';
import type { KitTarget } from '../../schemas/formats.ts';
import { KIT_FORMAT, type KitBundle } from '../../schemas/kit.ts';
import type { Publication, PublicVersion } from '../../schemas/public.ts';
import { completeProjection } from '../capsule/projection.ts';
import { claudeCode } from '../runtimes/claude-code/kit.ts';
import { codex } from '../runtimes/codex/kit.ts';
import { eliza } from '../runtimes/eliza/kit.ts';
import { hermes } from '../runtimes/hermes/kit.ts';
import { letta } from '../runtimes/letta/kit.ts';
import { openclaw } from '../runtimes/openclaw/kit.ts';
import { card } from './card/kit.ts';
import { renderChecklist } from './checklist.ts';
import { generic } from './generic.ts';
import { skill } from './skill.ts';
import type { KitInput, Target } from './target.ts';
import { writeZip } from './zip.ts';

export type { KitInput, Target };

export interface Kit {
  files: FileBytes[];
  warnings: string[];
}

export const TARGETS: Record<KitTarget, Target> = {
  generic,
  openclaw,
  hermes,
  'claude-code': claudeCode,
  codex,
  skill,
  card,
  eliza,
  letta,
};

function toFile(path: string, content: string | Uint8Array): FileBytes {
  return { path, bytes: typeof content === 'string' ? Buffer.from(content) : content };
}

function sha256(bytes: Uint8Array): string {
  return createHash('sha256').update(bytes).digest('hex');
}

/** Fields are named one by one: callers pass whole records, and a kit may be published. */
function identify(input: KitInput, target: KitTarget): Omit<KitBundle, 'files' | 'warnings'> {
  const { agent, version } = input;
  return {
    format: KIT_FORMAT,
    target,
    agent: { ...(agent.id !== undefined && { id: agent.id }), name: agent.name, slug: agent.slug },
    version: {
      id: version.id,
      version_number: version.version_number,
      created_at: version.created_at,
    },
  };
}

/** The files that restore one version into `target`. The same input gives the same bytes. */
export function buildKit(input: KitInput, target: KitTarget): Kit {
  const { files: rendered, warnings } = TARGETS[target].render(input);
  const files = [
    ...rendered.map((file) => toFile(file.path, file.content)),
    toFile('restore-checklist.md', renderChecklist(input, rendered, warnings)),
  ];
  const manifest = {
    ...identify(input, target),
    files: files.map(({ path, bytes }) => ({ path, size: bytes.length, sha256: sha256(bytes) })),
    warnings,
  };
  files.push(toFile('manifest.json', `${JSON.stringify(manifest, null, 2)}\n`));
  return { files, warnings };
}

/** What a public kit is made from: the projection, and nothing of the vault behind it. */
export function toPublicKitInput(
  { agent_name: name, slug }: Publication,
  version: PublicVersion,
): KitInput {
  const { capsule, version_id: id, version_number, created_at } = version;
  return {
    capsule: completeProjection(capsule, name),
    agent: { name, slug },
    version: { id, version_number, created_at },
  };
}

export function toKitBundle(input: KitInput, target: KitTarget, kit: Kit): KitBundle {
  return {
    ...identify(input, target),
    files: kit.files.map((file) => ({ ...toWireFile(file), sha256: sha256(file.bytes) })),
    warnings: kit.warnings,
  };
}

export function zipKit(kit: Kit): Uint8Array {
  return writeZip(kit.files);
}
