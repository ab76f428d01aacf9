import * as z from 'zod';
import type { Capsule } from '../../../schemas/capsule.ts';
import { isRecord } from '../../../schemas/parse.ts';
import { abbreviate } from '../../capsule/abbreviate.ts';

/** What an import may have saved that ElizaOS 1.7 still takes. It refuses any other key. */
const ACCEPTED = new Map<string, z.ZodType>([
  ['id', z.guid()],
  ['username', z.string()],
  ['plugins', z.array(z.string())],
  ['templates', z.record(z.string(), z.string())],
]);

const MAX_LIST_LENGTH = 300;

export interface Setup {
  fields: Record<string, unknown>;
  warnings: string[];
}

/** How the character's runtime was set up, if it was imported from ElizaOS. */
export function savedSetup({ extensions }: Capsule): Setup {
  const saved = Object.entries(isRecord(extensions?.eliza) ? extensions.eliza : {});
  const kept = saved.filter(([key, value]) => ACCEPTED.get(key)?.safeParse(value).success);
  const refused = saved.filter((entry) => !kept.includes(entry)).map(([key]) => `\`${key}\``);
  const warning =
    'ElizaOS 1.7 refuses these settings of the imported character, so they stay in the capsule ' +
    `only: ${abbreviate(refused.join(', '), MAX_LIST_LENGTH)}.`;
  return { fields: Object.fromEntries(kept), warnings: refused.length > 0 ? [warning] : [] };
}
