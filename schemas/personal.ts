import * as z from 'zod';

export const PersonalKind = z.enum([
  'owner',
  'employer',
  'email',
  'phone',
  'home',
  'address',
  'private',
]);
export type PersonalKind = z.infer<typeof PersonalKind>;

/** What stands in a share where such text was. */
export function standIn(kind: PersonalKind): string {
  return `[${kind}]`;
}

/** Splitting a text by this leaves the stand-ins at the odd places. */
export const STAND_INS = new RegExp(`(\\[(?:${PersonalKind.options.join('|')})\\])`, 'g');

export const Replacement = z.object({ kind: PersonalKind, text: z.string(), count: z.int() });
export type Replacement = z.infer<typeof Replacement>;

export const PrivateTerms = z
  .array(z.string().trim().min(2, 'must have at least two characters').max(200))
  .max(200)
  .describe('Words and phrases that shares replace.');

/** `account.yaml` on `catalog`: the settings that must come back with the vault. */
export const AccountRecord = z.object({ private_terms: PrivateTerms.default([]) });
export type AccountRecord = z.infer<typeof AccountRecord>;
