import { hash } from 'node:crypto';
import fs from 'node:fs';
import { basename } from 'node:path';
import { CapsuleError } from '../../../schemas/error.ts';
import type { AgentRecord } from '../../../schemas/records.ts';
import { canonical } from '../../capsule/diff.ts';
import { type Draft, importSource, type Source } from '../../importers/index.ts';
import type { Caller } from '../../services/access/caller.ts';
import { createAgent, ensureAgent } from '../../services/versions/agents.ts';
import { toSnapshotRequest } from '../../services/versions/imports.ts';
import { findAgent } from '../../services/versions/lookup.ts';
import { admitContent, createSnapshot } from '../../services/versions/snapshots.ts';
import type { Version } from '../../vault/history.ts';
import { recallFolder } from '../../workspace/folder-memory.ts';
import { readSource } from '../../workspace/source.ts';
import { replaceFile } from '../../workspace/write.ts';
import { importFile, isSameCapsule, updatedFile } from '../capsule-file.ts';
import { placeIssues } from '../draft.ts';
import type { Agreement, WatchMemory } from './memory.ts';

const VERSIONS_SEARCHED = 100;

export interface Watching {
  caller: Caller;
  memory: WatchMemory;
}

interface Saved {
  path: string;
  source: Source;
  draft: Draft;
}

/** Of what a version would hold, so that a change to a comment is no change. */
function digestOf({ capsule, files = [] }: Draft): string {
  return hash(
    'sha256',
    canonical([capsule, files.map(({ path, bytes }) => [path, hash('sha256', bytes)])]),
  );
}

async function save(
  { caller, memory }: Watching,
  { path, source, draft }: Saved,
  agentFor: () => Promise<AgentRecord>,
): Promise<string> {
  const known = memory.agreements.get(path);
  const request = {
    ...toSnapshotRequest(source, draft),
    title: `Saved ${basename(path)}`,
    source: 'watch',
    skip_unchanged: true,
  };
  try {
    // Checked first, so that a refused file leaves no empty agent behind.
    admitContent(caller, request);
    const agent = await agentFor();
    const previous = (await caller.vault.history(agent.slug)).newest;
    const { version, unchanged, validation_report } = await createSnapshot(caller, agent, request);
    const kind = source.kind === 'folder' ? 'workspace' : 'file';
    memory.agreements.set(path, {
      kind,
      agent_id: agent.id,
      version_id: version.id,
      digest: digestOf(draft),
    });
    if (unchanged) return agent.slug;

    const { log } = caller.home;
    const name = `${agent.slug} v${version.version_number}`;
    if (previous && previous.id !== known?.version_id)
      log.warn(
        { path },
        `Saved ${name}, which overtook v${previous.number} from elsewhere. Both are kept.`,
      );
    else log.info({ path }, `Saved ${name}`);
    for (const { message } of validation_report.findings)
      log.warn({ agent: agent.slug }, `Drift: ${message}`);
    return agent.slug;
  } catch (error) {
    throw await placeIssues(error, source, draft);
  }
}

function agentWasDeleted(): CapsuleError {
  return new CapsuleError('not_found', 'Its agent was deleted.', {
    hint: 'Change the file to make the agent again, or remove it.',
  });
}

async function writeBack(
  { caller, memory }: Watching,
  path: string,
  old: Buffer,
  agent: AgentRecord,
  version: Version,
): Promise<void> {
  const updated = await updatedFile(caller.vault, version, basename(path), old);
  const digest = digestOf((await importFile(basename(path), updated ?? old)).draft);
  if (updated) {
    // An edit made meanwhile wins, and the next scan saves it.
    if (!fs.readFileSync(path).equals(old)) return;
    replaceFile(fs.realpathSync(path), updated);
    caller.home.log.info({ path }, `Wrote ${agent.slug} v${version.number} back`);
  }
  memory.agreements.set(path, { kind: 'file', agent_id: agent.id, version_id: version.id, digest });
}

/** With nothing remembered, as after a recovery, a file that matches an old version is merely behind. */
async function isOldVersion({ vault }: Caller, slug: string, { capsule }: Draft): Promise<boolean> {
  const size = Buffer.byteLength(JSON.stringify(capsule));
  for (const version of await (await vault.history(slug)).select(
    (item) => item.size === size,
    VERSIONS_SEARCHED,
  )) {
    if (isSameCapsule((await vault.contents.read(version)).capsule, capsule)) return true;
  }
  return false;
}

/** Makes a capsule file and its agent agree. If both have changed, the file wins and both are kept. */
export async function reconcileFile(
  watching: Watching,
  path: string,
  slug: string,
): Promise<string> {
  const { caller, memory } = watching;
  const bytes = fs.readFileSync(path);
  const { source, draft } = await importFile(basename(path), bytes);
  const known = memory.agreements.get(path);
  const agent = await caller.vault.catalog.agents.bySlug(slug);
  const isEdited = known
    ? known.digest !== digestOf(draft)
    : !(agent && (await isOldVersion(caller, slug, draft)));
  if (!isEdited && !agent) throw agentWasDeleted();

  const newest = agent && (await caller.vault.history(slug)).newest;
  const isAnotherAgent = known !== undefined && known.agent_id !== agent?.id;
  if (isEdited || isAnotherAgent || !newest) {
    return save(watching, { path, source, draft }, () =>
      ensureAgent(caller, slug, draft.capsule.meta.agent_name),
    );
  }
  if (newest.id !== known?.version_id) await writeBack(watching, path, bytes, agent, newest);
  return slug;
}

/** The agent of that name, unless another watched folder has it. */
async function agentForWorkspace({ caller, memory }: Watching, name: string): Promise<AgentRecord> {
  const named = await findAgent(caller, name).catch(() => undefined);
  // A folder that has been moved leaves its old path's claim behind.
  const isTaken = ([path, { agent_id }]: [string, Agreement]): boolean =>
    agent_id === named?.id && fs.existsSync(path);
  return named && ![...memory.agreements].some(isTaken)
    ? named
    : createAgent(caller, { name: name.slice(0, 200) });
}

/** Captures a runtime's workspace, and never writes to it. It keeps its agent through a change of name. */
export async function reconcileWorkspace(watching: Watching, path: string): Promise<string> {
  const { caller, memory } = watching;
  const choice = recallFolder(caller.home.path, path);
  const source = await readSource(path, choice);
  const known = memory.agreements.get(path);
  const { agents } = caller.vault.catalog;
  const agent =
    (choice && (await agents.byId(choice.agent_id))) ??
    (known && (await agents.byId(known.agent_id)));
  const draft = await importSource(source, { agent: agent?.name });
  if (known?.digest !== digestOf(draft)) {
    return save(
      watching,
      { path, source, draft },
      async () => agent ?? agentForWorkspace(watching, draft.capsule.meta.agent_name),
    );
  }
  if (!agent) throw agentWasDeleted();
  return agent.slug;
}
