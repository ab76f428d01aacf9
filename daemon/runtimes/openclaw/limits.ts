import { characters, type Limits } from '../../kits/limits.ts';

export const LIMITS = {
  asOf: 'late 2026',
  file: characters(20_000),
  user: characters(4_000),
  total: characters(60_000),
} satisfies Limits;
