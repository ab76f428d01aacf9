import { characters, type Limits } from '../../kits/limits.ts';

export const LIMITS = {
  asOf: 'Letta Code 0.34.1',
  file: characters(20_000),
} satisfies Limits;
