import { isRecord } from '../../../schemas/parse.ts';
import type { Excerpt } from '../excerpt.ts';
import { type Data, hasContent, itemsOf, scalarText, toProse, wordsOf } from './values.ts';

const SAMPLE_KEY =
  /^(((message|post|dialogue) )?examples|(example|sample) (dialog(ue)?s?|conversations?|messages?)|interaction samples|few shots?|(common |catch ?)phrases|quotes)$/;
const SPEAKER_KEYS = ['user', 'name', 'role', 'speaker', 'from'];
const ANY_USER = /\{\{(user|name)\d*\}\}/gi;

/** Whether a key holds things that the agent would say, as opposed to things it did say. */
export function isSampleKey(key: string): boolean {
  return SAMPLE_KEY.test(wordsOf(key));
}

/** `{user, content: {text, action}}` and its like as `speaker: text (action: …)`. */
function toTurn(message: unknown): string | undefined {
  if (!isRecord(message) || !('content' in message || 'text' in message)) return undefined;
  const key = SPEAKER_KEYS.find((name) => scalarText(message[name]) !== '');
  if (key === undefined) return undefined;
  const { [key]: speaker, content, ...others } = message;
  const body = isRecord(content) ? content : { text: content ?? others.text };
  const { text, ...rest }: Data = { ...others, ...body };
  const aside = hasContent(rest) ? ` (${toProse(rest).replaceAll('\n', '; ')})` : '';
  return `${scalarText(speaker).replace(ANY_USER, 'User')}: ${toProse(text)}${aside}`;
}

function toSample(sample: unknown): string {
  if (Array.isArray(sample)) return sample.map(toSample).join('\n');
  const turn = toTurn(sample);
  if (turn !== undefined || !isRecord(sample)) return turn ?? toProse(sample);
  const { type, content, examples, ...rest } = sample;
  if (hasContent(rest) || hasContent(content) === hasContent(examples)) return toProse(sample);
  // `type` says only whether it is a quotation or a conversation, which the text shows.
  return toSample(content ?? examples);
}

/** One example for each sample, or one in all where the list is itself a conversation. */
export function sampleExcerpts(value: unknown): Excerpt[] {
  const items = itemsOf(value);
  const isConversation = items.every((item) => toTurn(item) !== undefined);
  return (isConversation ? [items] : items)
    .map((sample): Excerpt => ({ field: 'examples', text: toSample(sample) }))
    .filter((excerpt) => excerpt.text !== '');
}
