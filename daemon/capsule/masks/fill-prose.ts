import { fillTyped } from './fill-typed.ts';
import type { Filling } from './filling.ts';
import { CONTEXT, hasWords, linesOf } from './lines.ts';
import { groupBy, type LiveSecret, within } from './live.ts';
import type { Labelled } from './mask.ts';

/** A secret or a mask, and the text around it. */
interface Site<T> {
  secret: T;
  before: string;
  after: string;
  previous: string;
  heading: string;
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

/** Fills `masks` from `secrets` by the same line, then the same words before, then the same kind. */
export function fillByLine(filling: Filling, masks: Labelled[], secrets: LiveSecret[]): void {
  if (masks.length === 0) return;
  const wanted = sitesOf(filling.stored, masks);
  const offered = sitesOf(filling.live.text, secrets);
  for (const likeness of SAME_PLACE) pair(filling, wanted, offered, likeness);
  const left = masks.filter((mask) => !filling.edits.has(mask));
  if (left.length > 0) fillTyped(filling, left);
  if (filling.doubts.size === 0) pair(filling, wanted, offered, SAME_KIND);
}
