import { characters, type Limits } from '../../kits/limits.ts';

export const LIMITS = {
  asOf: 'late 2026',
  // It allows more for a model with a large context, but never less.
  soul: characters(20_000),
  memory: characters(2_200),
  user: characters(1_375),
} satisfies Limits;
