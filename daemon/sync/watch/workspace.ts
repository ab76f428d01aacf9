import { hash } from 'node:crypto';
import { shownPath } from '../../../schemas/manifest.ts';
import { canonical } from '../../capsule/diff.ts';
import { toSnapshotRequest } from '../../services/versions/imports.ts';
import { admitContent } from '../../services/versions/snapshots.ts';
import { recallFolder } from '../../workspace/folder-memory.ts';
import { type Reading, readSource } from '../../workspace/source.ts';
import { type KnownAgent, keeperOf } from '../keeper.ts';
import { findSameSource } from '../same-source.ts';
import {
  assertNotEmpty,
  type Link,
  type Manner,
  readOptionsFor,
  rememberAgreement,
  sendCapture,
} from '../save.ts';
import { agentWasDeleted, noteSaved, type Reconciled, type Watching } from './reconcile.ts';

/** Of what a version would hold. A new transcript beside the files is no change. */
function digestOf({ draft, captured }: Reading): string {
  const { files, links, omissions, selection } = captured?.manifest ?? {};
  return hash('sha256', canonical([draft.capsule, files, links, omissions, selection]));
}

async function knownAgent(
  { memory }: Watching,
  { keeper, home, path }: Link,
): Promise<KnownAgent | undefined> {
  for (const id of [recallFolder(home, path)?.agent_id, memory.agreements.get(path)?.agent_id]) {
    const agent = id && (await keeper.find(id));
    if (agent) return agent;
  }
  return undefined;
}

/** Captures a runtime's workspace, and never writes to it. It keeps its agent through a change of name. */
export async function reconcileWorkspace(watching: Watching, path: string): Promise<Reconciled> {
  const { caller, memory } = watching;
  const { home } = caller;
  const link: Link = { keeper: keeperOf(caller), home: home.path, path, env: home.env };
  const read = async (
    agent: KnownAgent | undefined,
  ): Promise<{ how: Manner; reading: Reading }> => {
    const how = await readOptionsFor(link, agent);
    return { how, reading: await readSource(path, how) };
  };
  let agent = await knownAgent(watching, link);
  let { how, reading } = await read(agent);
  const known = memory.agreements.get(path);
  if (!agent && known?.digest === digestOf(reading)) throw agentWasDeleted();
  if (!agent) {
    agent = await findSameSource(link.keeper, link.home, path, reading);
    if (agent) ({ how, reading } = await read(agent));
  }
  assertNotEmpty(reading, path);
  const { captured, source, draft } = reading;
  if (!captured) throw new Error(`${path} is no longer a folder.`);
  const folders = captured.listing.walks.flatMap(({ entered }) => [...entered]);
  const digest = digestOf(reading);
  if (agent && known?.digest === digest && known.agent_id === agent.id)
    return { slug: agent.slug, folders };

  const request = { ...toSnapshotRequest(source, draft), source: 'watch', skip_unchanged: true };
  // Checked first, so that a refused folder leaves no empty agent behind.
  if (!agent) admitContent(caller, request);
  agent ??= await link.keeper.create(draft.capsule.meta.agent_name);
  const previous = (await caller.vault.history(agent.slug)).newest;
  const answer = await sendCapture(link.keeper, agent.id, captured, request);
  noteSaved(watching, { path, kind: 'workspace', digest, agent, previous }, answer);
  await rememberAgreement(link, answer.version, how);
  for (const gap of answer.newly_left_out) {
    home.log.warn(
      { agent: agent.slug },
      `Not saved: ${shownPath(captured.manifest.places, gap)}: ${gap.reason}`,
    );
  }
  return { slug: agent.slug, folders };
}
