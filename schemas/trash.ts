import * as z from 'zod';
import { Slug } from './public.ts';
import { AgentView, VersionView } from './responses.ts';

export const TrashEntry = z.object({
  /** The id of the deleted agent or version. */
  id: z.string(),
  kind: z.enum(['agent', 'version']),
  agent_id: z.string(),
  agent_slug: z.string(),
  agent_name: z.string(),
  version_number: z.int().nullable(),
  version_count: z.int(),
  deleted_at: z.iso.datetime(),
  expires_at: z.iso.datetime(),
});
export type TrashEntry = z.infer<typeof TrashEntry>;

export const TrashList = z.object({ trash: z.array(TrashEntry) });
export type TrashList = z.infer<typeof TrashList>;

/** An agent comes back under `slug`, or else under its own or the next that is free. */
export const Undelete = z.strictObject({ slug: Slug.optional() });
export type Undelete = z.infer<typeof Undelete>;

export const Undeleted = z.object({ agent: AgentView, version: VersionView.nullable() });
export type Undeleted = z.infer<typeof Undeleted>;
