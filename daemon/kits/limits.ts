import { groupDigits } from '../capsule/count.ts';

export type Unit = 'characters' | 'bytes' | 'tokens';

export interface Limit {
  max: number;
  unit: Unit;
}

/** What a runtime loads by default. Limits move, so `asOf` says when these were true. */
export interface Limits {
  asOf: string;
  [file: string]: Limit | string;
}

export function characters(max: number): Limit {
  return { max, unit: 'characters' };
}

export const SKILL_LIMITS = {
  asOf: 'skills-ref 0.1.5',
  name: characters(64),
  description: characters(1_024),
  body: { max: 5_000, unit: 'tokens' },
} satisfies Limits;

/** An agent opens side files itself. This size is safe in every runtime that has a kit. */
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
