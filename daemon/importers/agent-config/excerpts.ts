import { isRecord } from '../../../schemas/parse.ts';
import type { Excerpt, Field } from '../excerpt.ts';
import { topicOf } from '../markdown/headings.ts';
import { toName } from '../markdown/names.ts';
import { readAs } from '../markdown/roles.ts';
import { shorten } from '../summary.ts';
import { isSampleKey, sampleExcerpts } from './samples.ts';
import { hasContent, headingOf, itemsOf, scalarText, toProse, wordsOf } from './values.ts';

export const PROMPT_KEY =
  /^(system( (prompt|message|role|instructions?))?|instructions?|(pre )?prompt|role definition|persona)$/;

/** Keys that data files use and headings do not. All other keys are read as headings. */
const FIELDS: readonly [key: RegExp, field: Field][] = [
  [/^(display|char(acter)?|bot|persona) name$/, 'name'],
  [/^(description|bio)$/, 'summary'],
  [/^(personal background|lore)$/, 'origin'],
  [/^(language|speech|response) style$/, 'voice'],
  [/^knowledge domains$/, 'skills'],
  [/^adjectives$/, 'traits'],
  [/^goal$/, 'goals'],
];

/** A prompt inside a data file, read like a `SOUL.md`. What the file states outright wins. */
export function promptExcerpts(text: string, heading: string, file: string): Excerpt[] {
  // The line break keeps a prompt that opens with `---` from being read as front matter.
  return readAs('persona', `\n${text}`, file).map((excerpt) => {
    const isHeaded = excerpt.field === 'notes' || excerpt.field === 'summary';
    const label = isHeaded ? excerpt.label || heading : excerpt.label;
    return { ...excerpt, label, isGuess: true, isSample: true };
  });
}

/** A trait or skill for each item of a list, or for each key of an object. */
export function namedExcerpts(field: Field, value: unknown): Excerpt[] {
  if (isRecord(value)) {
    return Object.entries(value)
      .filter(([, detail]) => hasContent(detail))
      .map(([label, detail]) => ({ field, label, text: itemsOf(detail).map(toProse).join('; ') }));
  }
  return itemsOf(value).map((item) => {
    if (!isRecord(item) || scalarText(item.name) === '') return { field, text: toProse(item) };
    const { name, description, ...rest } = item;
    return {
      field,
      label: toProse(name),
      text: [description, rest].map(toProse).join('\n').trim(),
    };
  });
}

export function listExcerpts(field: Field, value: unknown, prefix = ''): Excerpt[] {
  return itemsOf(value).map((item) => ({ field, text: prefix + toProse(item) }));
}

function voiceExcerpts(value: unknown): Excerpt[] {
  if (Array.isArray(value)) return listExcerpts('preferences', value);
  if (!isRecord(value)) return [{ field: 'voice', text: toProse(value) }];
  const entries = Object.entries(value);
  const manner = Object.fromEntries(entries.filter(([key]) => !isSampleKey(key)));
  return [
    { field: 'voice', text: toProse(manner) },
    ...entries.filter(([key]) => isSampleKey(key)).flatMap(([, said]) => sampleExcerpts(said)),
  ];
}

function summaryExcerpts(key: string, value: unknown): Excerpt[] {
  const label = headingOf(key);
  const text = toProse(value);
  if (typeof value === 'object') return [{ field: 'notes', label, text }];
  const summary = shorten(text);
  const isGuess = summary !== text || wordsOf(key) === 'role';
  const whole: Excerpt[] = summary === text ? [] : [{ field: 'notes', label, text }];
  return [{ field: 'summary', label, text: summary, isGuess }, ...whole];
}

function fieldExcerpts(key: string, value: unknown, file: string): Excerpt[] {
  const words = wordsOf(key);
  const label = headingOf(key);
  const text = toProse(value);
  const note: Excerpt = { field: 'notes', label, text };
  if (isSampleKey(key)) return sampleExcerpts(value);
  if (PROMPT_KEY.test(words)) return isRecord(value) ? [note] : promptExcerpts(text, label, file);

  const field =
    FIELDS.find(([pattern]) => pattern.test(words))?.[1] ?? topicOf(words.slice(0, 100));
  switch (field) {
    case undefined:
      return [note];
    case 'name': {
      const name = toName(scalarText(value));
      return name ? [{ field, label, text: name }] : [note];
    }
    case 'summary':
      return summaryExcerpts(key, value);
    case 'signature':
      return typeof value === 'object' ? [note] : [{ field, label, text }];
    case 'voice':
      return voiceExcerpts(value);
    case 'traits':
    case 'skills':
      return namedExcerpts(field, value);
    case 'user':
    case 'origin':
    case 'recovery':
      return [{ field, text }];
    case 'prohibitions':
      return listExcerpts('boundaries', value, `${label}: `);
    default:
      return listExcerpts(field, value);
  }
}

/** Each field goes where its key says, and to the notes if its key says nothing. */
export function dataExcerpts(fields: [key: string, value: unknown][], file: string): Excerpt[] {
  return fields
    .filter(([, value]) => hasContent(value))
    .flatMap(([key, value]) => fieldExcerpts(key, value, file))
    .filter((excerpt) => excerpt.text !== '' || excerpt.label !== undefined);
}
