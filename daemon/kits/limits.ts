import { groupDigits } from '../capsule/count.ts';

export type Unit = 'characters' | 'bytes' | 'tokens';

export interface Limit {
  max: number;
  unit: Unit;
}

function characters(max: number): Limit {
  return { max, unit: 'characters' };
}

/** What each runtime loads by default. Limits move, so `asOf` says when these were true. */
export const LIMITS = {
  openclaw: {
    asOf: 'late 2026',
    file: characters(20_000),
    user: characters(4_000),
    total: characters(60_000),
  },
  hermes: {
    asOf: 'late 2026',
    // It allows more for a model with a large context, but never less.
    soul: characters(20_000),
    memory: characters(2_200),
    user: characters(1_375),
  },
  // It loads a longer file, but complains at every start.
  'claude-code': { asOf: 'May 2026', file: characters(40_000) },
  codex: { asOf: 'late 2026', file: { max: 32 * 1024, unit: 'bytes' } },
  skill: {
    asOf: 'skills-ref 0.1.5',
    name: characters(64),
    description: characters(1_024),
    body: { max: 5_000, unit: 'tokens' },
  },
  letta: { asOf: 'Letta Code 0.34.1', file: characters(20_000) },
} as const satisfies Record<string, Record<string, Limit | string>>;

/** An agent opens side files itself. This size is safe in every runtime above. */
export const SIDE_FILE: Limit = characters(20_000);

/** The size of two texts together is the sum of their sizes, which the layout relies on. */
export function sizeOf(text: string, unit: Unit): number {
  // UTF-16 units are never fewer than code points, so this suits runtimes that count either.
  if (unit === 'characters') return text.length;
  const bytes = Buffer.byteLength(text);
  // An estimate: four ASCII characters make a token, and so does one Chinese character.
  return unit === 'bytes' ? bytes : (3 * bytes - text.length) / 8;
}

export function describeLimit({ max, unit }: Limit): string {
  const amount = groupDigits(max);
  return unit === 'tokens' ? `about ${amount} tokens` : `${amount} ${unit}`;
}
