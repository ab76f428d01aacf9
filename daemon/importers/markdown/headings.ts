import { HEADINGS, JOINED_QUALIFIER, QUALIFIERS, type Topic } from './vocabulary.ts';

const CONJUNCTION = /[&/,、・与和]| (?:and|und|et|y|e|и|및) /i;

/** Lowercase words, without accents, emoji, numbering, markup or an aside in brackets. */
function normalise(heading: string): string {
  return heading
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036f\u064b-\u065f'’]/g, '')
    .normalize('NFC')
    .replace(/\([^()]*\)/g, ' ')
    .replace(/[^\p{L}]+/gu, ' ')
    .trim();
}

const qualifiers = new Set(QUALIFIERS.split(',').map(normalise));

function keyOf(heading: string): string {
  const words = normalise(heading).replace(JOINED_QUALIFIER, '').split(' ');
  return words.filter((word) => !qualifiers.has(word)).join(' ');
}

let topics: Map<string, Topic> | undefined;

/** The table is built on first use, so that a command that reads no prose does not wait for it. */
function lookUp(heading: string): Topic | undefined {
  topics ??= new Map(
    Object.entries(HEADINGS).flatMap(([topic, headings]) =>
      headings.split(',').map((known) => [keyOf(known), topic as Topic] as const),
    ),
  );
  return topics.get(keyOf(heading));
}

/**
 * What a heading is about. All of it must be known: a keyword would be enough to make "Sam's
 * boundaries" public, while an unknown heading only sends its text to the private notes.
 */
export function topicOf(heading: string): Topic | undefined {
  const whole = lookUp(heading);
  if (whole) return whole;
  const parts = heading.split(CONJUNCTION).map(lookUp);
  if (parts.includes(undefined)) return undefined;
  return parts.find(isPrivateTopic) ?? parts[0];
}

const PRIVATE_TOPICS: readonly (Topic | undefined)[] = [
  'user',
  'origin',
  'memories',
  'recovery',
  'goals',
  'responsibilities',
  'unfinished',
];

/** True for the topics whose section of the capsule is not shared by default. */
export function isPrivateTopic(topic: Topic | undefined): boolean {
  return PRIVATE_TOPICS.includes(topic);
}
