import { SECTION_NAMES } from '../../../schemas/capsule.ts';
import type { AgentRecord, ShareRecord } from '../../../schemas/records.ts';
import type { CreateTimelineShare } from '../../../schemas/requests.ts';
import type { History } from '../../vault/history.ts';
import type { Caller } from '../access/caller.ts';
import { findVersion } from '../versions/lookup.ts';
import { chooseSlug } from './share-slug.ts';

/** The share at the request's address. With no slug named, a timeline is found at any address. */
export async function findReplaced(
  caller: Caller,
  agent: AgentRecord,
  history: History,
  kind: ShareRecord['kind'],
  request: CreateTimelineShare,
): Promise<ShareRecord | undefined> {
  const { catalog, showcase } = caller.vault;
  const version = await findVersion(history, request.version_ids?.[0]);
  const slug = await chooseSlug(caller, agent, kind, request.slug, version.number);
  const live = await showcase.shares();
  const own = (await catalog.shares.all()).filter(
    (record) => record.agent_id === agent.id && record.kind === kind && live.has(record.slug),
  );
  const isAnyAddress = request.slug === undefined && kind === 'timeline';
  return own.find((record) => record.slug === slug) ?? (isAnyAddress ? own[0] : undefined);
}

/**
 * Fills what the request leaves out from the share that it replaces, so that sharing again never
 * shows more than before by oversight.
 */
export async function withKeptSettings(
  caller: Caller,
  record: ShareRecord,
  request: CreateTimelineShare,
): Promise<CreateTimelineShare> {
  const page = (await caller.vault.showcase.shares()).get(record.slug);
  if (!page) return request;
  const sections = SECTION_NAMES.map((name) => [name, record.sections.includes(name)]);
  const notes = page.timeline.map((entry) => [entry.version_id, entry.public_notes]);
  const keepsNotes =
    record.kind === 'timeline' &&
    (!request.public_fields ||
      request.public_fields.evolution_notes ||
      !record.sections.includes('evolution_notes'));
  return {
    ...request,
    slug: record.slug,
    title: request.title ?? page.title,
    description: request.description ?? page.description,
    public_profile: {
      summary: request.public_profile?.summary ?? page.summary,
      tags: request.public_profile?.tags ?? page.tags,
    },
    public_fields: request.public_fields ?? Object.fromEntries(sections),
    public_notes: request.public_notes ?? (keepsNotes ? Object.fromEntries(notes) : undefined),
    allow_clone: request.allow_clone ?? record.allow_clone,
    follow: request.follow ?? record.follow,
    keep_personal: request.keep_personal ?? record.keep_personal,
    skill_descriptions: request.skill_descriptions ?? record.skill_descriptions,
  };
}
