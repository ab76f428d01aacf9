import * as z from 'zod';
import { isRecord } from '../../../schemas/parse.ts';
import type { Data } from '../agent-config/values.ts';

/** Where a value is kept when the specification has no place for it in the form it came in. */
const MISFITS = 'agent_capsule/nonstandard';

const text = z.string();
const texts = z.array(text);
const extensions = z.custom<Data>(isRecord).default(() => ({}));

const Entry = z.object({
  keys: texts.default([]),
  content: text.default(''),
  extensions,
  enabled: z.boolean().default(true),
  insertion_order: z.number().default(0),
  use_regex: z.boolean().default(false),
  case_sensitive: z.boolean().optional(),
  constant: z.boolean().optional(),
  name: text.optional(),
  priority: z.number().optional(),
  id: z.number().optional(),
  comment: text.optional(),
  selective: z.boolean().optional(),
  secondary_keys: texts.optional(),
  position: z.enum(['before_char', 'after_char']).optional(),
});
export type Entry = z.infer<typeof Entry>;

const Lorebook = z.object({
  name: text.optional(),
  description: text.optional(),
  scan_depth: z.number().optional(),
  token_budget: z.number().optional(),
  recursive_scanning: z.boolean().optional(),
  extensions,
  entries: z.array(z.custom<Entry>(isRecord)).default([]),
});
export type Lorebook = z.infer<typeof Lorebook>;

/** The `data` of a V3 card, which holds all that V1 and V2 have. */
const CardData = z.object({
  name: text.default(''),
  description: text.default(''),
  personality: text.default(''),
  scenario: text.default(''),
  first_mes: text.default(''),
  mes_example: text.default(''),
  creator_notes: text.default(''),
  system_prompt: text.default(''),
  post_history_instructions: text.default(''),
  alternate_greetings: texts.default([]),
  group_only_greetings: texts.default([]),
  tags: texts.default([]),
  creator: text.default(''),
  character_version: text.default(''),
  extensions,
  character_book: z.custom<Lorebook>(isRecord).optional(),
  assets: z.array(z.looseObject({ type: text, uri: text, name: text, ext: text })).optional(),
  nickname: text.optional(),
  creator_notes_multilingual: z.record(text, text).optional(),
  source: texts.optional(),
  creation_date: z.number().optional(),
  modification_date: z.number().optional(),
});
export type CardData = z.infer<typeof CardData>;

export function isCardField(key: string): boolean {
  return Object.hasOwn(CardData.shape, key);
}

/** The value, then what editors have been seen to mean by it. */
function readings(value: unknown): unknown[] {
  if (Array.isArray(value)) {
    const items = value.filter((item) => item !== null);
    if (items.some((item) => typeof item === 'object')) return [items];
    return [items, items.map(String), items.join('\n')];
  }
  if (isRecord(value)) return [value, Object.values(value)];
  return [value, String(value), value === '' ? [] : [String(value)]];
}

/** Gives each known field its type or its default. Unknown fields stay as they are. */
function conform<T extends z.ZodObject>(schema: T, source: Data): z.infer<T> {
  const fields = new Map<string, unknown>();
  const misfits: Data = {};
  for (const [key, field] of Object.entries<z.ZodType>(schema.shape)) {
    const given = source[key] ?? undefined;
    const candidates = given === undefined ? [] : readings(given);
    const value = candidates.find((candidate) => field.safeParse(candidate).success);
    if (given !== undefined && value === undefined) misfits[key] = given;
    const chosen = value ?? field.parse(undefined);
    if (chosen !== undefined) fields.set(key, chosen);
  }
  if (Object.keys(misfits).length > 0) {
    fields.set('extensions', { ...(fields.get('extensions') as Data), [MISFITS]: misfits });
  }
  const unknown = Object.entries(source).filter(([key]) => !Object.hasOwn(schema.shape, key));
  return Object.fromEntries([...fields, ...unknown]) as z.infer<T>;
}

/** Valid V3 data from the fields of a card of any version, however loosely it was written. */
export function toCardData(fields: Data): CardData {
  const data = conform(CardData, fields);
  if (!data.character_book) return data;
  const book = conform(Lorebook, data.character_book);
  const entries = book.entries.map((entry) => conform(Entry, entry));
  return { ...data, character_book: { ...book, entries } };
}
