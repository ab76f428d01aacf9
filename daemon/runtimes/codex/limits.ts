import type { Limits } from '../../kits/limits.ts';

export const LIMITS = {
  asOf: 'late 2026',
  file: { max: 32 * 1024, unit: 'bytes' },
} satisfies Limits;
