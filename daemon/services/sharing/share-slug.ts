import { CapsuleError } from '../../../schemas/error.ts';
import { OWN_SKILL } from '../../../schemas/public.ts';
import type { AgentRecord, ShareRecord } from '../../../schemas/records.ts';
import { freeSlug } from '../../capsule/slug.ts';
import type { Caller } from '../access/caller.ts';

/** `wren` for a timeline, and `wren-v3` for one version. */
function defaultSlug(agent: AgentRecord, kind: ShareRecord['kind'], version?: number): string {
  const stem = agent.slug.slice(0, 48).replace(/-$/, '');
  return kind === 'timeline' ? stem : `${stem}-v${version}`;
}

/**
 * Sharing again at the same address replaces the share. An unpublished slug stays with its
 * account, so that nobody else's page can appear behind an old link.
 */
export async function chooseSlug(
  caller: Caller,
  agent: AgentRecord,
  kind: ShareRecord['kind'],
  wanted: string | undefined,
  version: number | undefined,
): Promise<string> {
  const base = defaultSlug(agent, kind, version);
  const vaults = [...(await caller.home.vaults()).values()];
  const isTaken = async (slug: string): Promise<boolean> => {
    // Shares are offered as skills by their slugs, and none may pass for our own.
    if (slug === OWN_SKILL) return true;
    for (const vault of vaults) {
      const record = await vault.catalog.shares.bySlug(slug);
      if (!record) continue;
      const isSameShare = record.agent_id === agent.id && record.kind === kind;
      if (vault !== caller.vault || (record.status === 'active' && !isSameShare)) return true;
    }
    return false;
  };
  const isOurs = (record: ShareRecord): boolean =>
    record.status === 'active' &&
    record.agent_id === agent.id &&
    record.kind === kind &&
    record.slug.replace(/-\d+$/, '') === base;
  // It may have been given `base-2` at a time when `base` was taken.
  const earlier = (await caller.vault.catalog.shares.all()).find(isOurs)?.slug;
  const slug = await freeSlug(wanted ?? earlier ?? base, isTaken);
  if (wanted === undefined || slug === wanted) return slug;
  throw new CapsuleError('conflict', `The slug "${wanted}" is taken.`, {
    issues: [{ path: 'slug', message: 'is taken' }],
    hint: `Choose another, such as "${slug}".`,
  });
}
