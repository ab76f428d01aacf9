import type { SkipKind } from '../../schemas/capture.ts';

/** Why a file is no part of the agent, in words. */
export const SKIP_REASONS: Record<SkipKind, string> = {
  credentials: 'it may hold credentials',
  transcript: 'chat transcripts are never captured',
  database: 'it is a database',
  cache: 'it is a cache, or state that changes by itself',
  packages: 'it holds installed or generated files',
  repository: "it is another repository, or git's own data",
  agent: 'it is another agent',
  code: "it is the project's, and not the agent's",
  excluded: 'it is excluded',
  link: 'it is a link that leaves the folder',
  special: 'it is not a regular file',
};
