import * as z from 'zod';
import type { Capsule } from '../../../schemas/capsule.ts';
import { isRecord } from '../../../schemas/parse.ts';
import { findTranscript } from '../../capsule/transcript.ts';
import { type Data, parseJson } from '../agent-config/values.ts';

const record = z.custom<Data>(isRecord);

/** `extensions.card`: the card as it came, against which later edits to the capsule are told. */
const SavedCard = z.object({
  data: record,
  /** Fields of `data` as JSON text, where their sample dialogue could be taken for a chat log. */
  data_as_json: z.record(z.string(), z.string()).optional(),
  /** What stood beside `data`. */
  outer: record.optional(),
  /** The fields of `data` that also stood beside it, for apps that read only V1. */
  repeated: z.array(z.string()).optional(),
});
type SavedCard = z.infer<typeof SavedCard>;

export interface Card {
  data: Data;
  outer: Data;
  repeated: string[];
}

export function saveCard({ data, outer, repeated }: Card): SavedCard {
  const fields = Object.entries(data);
  const dialogues = fields.filter((field) => findTranscript(field[1], ['extensions', field[0]]));
  const asJson = dialogues.map(([key, value]) => [key, JSON.stringify(value)]);
  return {
    data: Object.fromEntries(fields.filter((field) => !dialogues.includes(field))),
    ...(asJson.length > 0 && { data_as_json: Object.fromEntries(asJson) }),
    ...(Object.keys(outer).length > 0 && { outer }),
    ...(repeated.length > 0 && { repeated }),
  };
}

/** The card that a capsule was imported from, if it was. */
export function loadCard(capsule: Capsule): Card | undefined {
  const saved = SavedCard.safeParse(capsule.extensions?.card).data;
  if (!saved) return undefined;
  const { data, data_as_json = {}, outer = {}, repeated = [] } = saved;
  const dialogues = Object.entries(data_as_json).map(([key, json]) => [key, parseJson(json)]);
  return { data: { ...data, ...Object.fromEntries(dialogues) }, outer, repeated };
}
