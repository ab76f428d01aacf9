import type { Range } from '../secret-extent.ts';
import type { Filling } from './filling.ts';
import { alignMasks, groupBy, type LiveSecret, within } from './live.ts';
import type { Labelled } from './mask.ts';

/** A line that is not blank, without its indentation, and what stands above it. */
interface Line extends Range {
  text: string;
  previous: string;
  heading: string;
}

interface Site<T> {
  secret: T;
  before: string;
  after: string;
  previous: string;
  heading: string;
}

const CONTEXT = 200;
/** Each line with a mask is held against each new line of the live file. */
const MOST_COMPARISONS = 20_000_000;

function* linesOf(text: string): Generator<Line> {
  let [previous, heading] = ['', ''];
  for (const { 0: raw, index } of text.matchAll(/[^ \t\r\n][^\r\n]*/g)) {
    let length = raw.length;
    while (raw[length - 1] === ' ' || raw[length - 1] === '\t') length--;
    yield { text: raw.slice(0, length), start: index, end: index + length, previous, heading };
    previous = raw.slice(0, Math.min(length, CONTEXT));
    if (/^(?:#{1,6} |\[)/.test(raw) && !raw.includes('<masked:')) heading = previous;
  }
}

function sitesOf<T extends Labelled>(text: string, secrets: T[]): Site<T>[] {
  const sites: Site<T>[] = [];
  for (const { start, end, previous, heading } of linesOf(text)) {
    for (const secret of within(secrets, { start, end })) {
      const before = text.slice(Math.max(start, secret.start - CONTEXT), secret.start);
      const after = text.slice(secret.end, Math.min(end, secret.end + CONTEXT));
      sites.push({ secret, before, after, previous, heading });
    }
  }
  return sites;
}

type Likeness = (site: Site<Labelled>) => string[] | undefined;

const hasWords = (text: string): boolean => /[A-Za-z\x80-\uffff]/.test(text);

const SAME_SURROUNDINGS: Likeness = (site) => [
  site.heading,
  site.previous,
  site.before,
  site.after,
];
const SAME_PLACE: Likeness[] = [
  SAME_SURROUNDINGS,
  ({ heading, before, after }) => [heading, before, after],
  ({ before, after }) => (hasWords(before + after) ? [before, after] : undefined),
  ({ heading, before }) => (hasWords(before) ? [heading, before] : undefined),
  ({ before }) => (hasWords(before) ? [before] : undefined),
];
const SAME_KIND: Likeness = ({ secret }) => [secret.label];

function pair(
  filling: Filling,
  masks: Site<Labelled>[],
  secrets: Site<LiveSecret>[],
  by: Likeness,
): void {
  const keyOf = (site: Site<Labelled>): string => JSON.stringify(by(site)) ?? '';
  const wanted = groupBy(
    masks.filter(({ secret }) => !filling.edits.has(secret)),
    keyOf,
  );
  const offered = groupBy(
    secrets.filter(({ secret }) => !filling.placed.has(secret)),
    keyOf,
  );
  wanted.delete('');
  for (const [key, sites] of wanted) {
    const matches = offered.get(key) ?? [];
    const isOneValue = new Set(matches.map(({ secret }) => secret.value)).size === 1;
    // Only their order tells apart secrets whose surroundings are all the same.
    const isInOrder = by === SAME_SURROUNDINGS && matches.length === sites.length;
    if (!isInOrder && !(isOneValue && matches.length >= sites.length)) continue;
    for (const [index, { secret }] of sites.entries()) {
      const match = matches[index];
      if (match) filling.fill(secret, match.secret);
    }
  }
}

/** Takes whatever the owner has typed over a mask, which need not look like a secret. */
function fillTyped(filling: Filling, masks: Labelled[]): void {
  const stored = [...linesOf(filling.stored)];
  const known = new Set(stored.map(({ text }) => text));
  const isTaken = (line: Line): boolean => {
    const secrets = within(filling.live.secrets, line);
    return (
      secrets.length > 0 &&
      secrets.every((secret) => filling.placed.has(secret)) &&
      known.has(line.text)
    );
  };
  const fresh = [...linesOf(filling.live.text)].filter(
    (line) =>
      !isTaken(line) && (!known.has(line.text) || within(filling.live.secrets, line).length > 0),
  );
  const lines = stored.filter((line) => within(masks, line).length > 0);
  if (lines.length * fresh.length > MOST_COMPARISONS) return;
  const twins = groupBy(lines, ({ text }) => text);
  for (const line of lines) {
    const own = within(filling.masks, line);
    const holes = own.map(({ start, end }) => ({
      start: start - line.start,
      end: end - line.start,
    }));
    const align = (other: Line): Range[] | undefined =>
      alignMasks(line.text, holes, filling.live.text, other);
    const opening = line.text.slice(0, holes[0]?.start);
    const isTelling = hasWords(opening + line.text.slice(holes.at(-1)?.end));
    const isHere = (other: Line): boolean =>
      other.previous === line.previous && other.heading === line.heading;
    const isAlone = isTelling && twins.get(line.text)?.length === 1;
    const similar = fresh.filter((other) => other.text.startsWith(opening));
    // A new sentence below the same line is no value: with nothing else to go by, it is one word.
    const fitting = similar.filter((other) =>
      align(other)?.every(
        ({ start, end }) =>
          isTelling || /^\S+$|^<masked:[^>]+>$/.test(filling.live.text.slice(start, end)),
      ),
    );
    const near = fitting.filter(isHere);
    const candidates = near.length === 0 && isAlone ? fitting : near;
    const ranges = candidates.length === 1 && candidates[0] ? align(candidates[0]) : undefined;
    for (const [index, mask] of own.entries()) {
      if (filling.edits.has(mask)) continue;
      const range = ranges?.[index];
      if (range) filling.fill(mask, range);
      else if (
        hasWords(opening) &&
        similar.some(({ text }) => /^[^\s<]{6}/.test(text.slice(opening.length)))
      )
        filling.doubts.add(mask);
    }
  }
}

/** Fills `masks` from `secrets` by the same line, then the same words before, then the same kind. */
export function fillByLine(filling: Filling, masks: Labelled[], secrets: LiveSecret[]): void {
  if (masks.length === 0) return;
  const wanted = sitesOf(filling.stored, masks);
  const offered = sitesOf(filling.live.text, secrets);
  for (const likeness of SAME_PLACE) pair(filling, wanted, offered, likeness);
  const left = masks.filter((mask) => !filling.edits.has(mask));
  if (left.length > 0) fillTyped(filling, left);
  pair(filling, wanted, offered, SAME_KIND);
}
