import { characters, type Limits } from '../../kits/limits.ts';

export const LIMITS = {
  asOf: 'May 2026',
  // It loads a longer file, but complains at every start.
  file: characters(40_000),
} satisfies Limits;
