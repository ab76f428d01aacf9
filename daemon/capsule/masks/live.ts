import type { Range } from '../secret-extent.ts';
import { locateSecrets, type Source } from './locate.ts';
import { applyEdits, type Labelled, maskFor } from './mask.ts';

/** A secret of the live file, at the place of its mask. */
export interface LiveSecret extends Labelled {
  value: string;
}

/** The live file as capture would store it, so that the two compare, and its secrets beside it. */
export interface LiveFile {
  text: string;
  secrets: LiveSecret[];
}

export function readLive(source: Source): LiveFile {
  const edits = locateSecrets(source).map((secret) => ({ ...secret, text: maskFor(secret) }));
  let shift = 0;
  const secrets = edits.map(({ start, end, text, needsQuotes }) => {
    const label = text.replace(/^"?<masked:|>"?$/g, '');
    const place = { start: start + shift, end: start + shift + text.length };
    shift += text.length - (end - start);
    return { ...place, label, needsQuotes, value: source.text.slice(start, end) };
  });
  return { text: applyEdits(source.text, edits), secrets };
}

/** The items of a list in order, such as masks, that reach into `range`. */
export function within<T extends Range>(items: T[], { start, end }: Range): T[] {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((items[middle]?.end ?? 0) <= start) low = middle + 1;
    else high = middle;
  }
  while ((items[high]?.start ?? end) < end) high++;
  return items.slice(low, high);
}

/** What the live file really holds in `range`. */
export function reveal(live: LiveFile, range: Range): string {
  const edits = within(live.secrets, range).map(({ start, end, value }) => ({
    start: Math.max(0, start - range.start),
    end: end - range.start,
    text: value,
  }));
  return applyEdits(live.text.slice(range.start, range.end), edits);
}

/**
 * Where a stretch of the live text has something else in the place of each of the masks that a
 * stretch of the stored text has, if the two differ in nothing more.
 */
export function alignMasks(
  stored: string,
  template: Range,
  masks: Range[],
  live: string,
  range: Range,
): Range[] | undefined {
  const line = live.slice(range.start, range.end);
  const opening = stored.slice(template.start, masks[0]?.start);
  if (!line.startsWith(opening)) return undefined;
  const found: Range[] = [];
  let start = opening.length;
  for (const [index, mask] of masks.entries()) {
    const next = masks[index + 1];
    const literal = stored.slice(mask.end, next?.start ?? template.end);
    // The space or the colon in a live secret's own mask is not where that secret ends.
    const least = /^<masked:[\w .-]{1,60}>/.exec(line.slice(start, start + 70))?.[0].length ?? 1;
    const end = next ? line.indexOf(literal, start + least) : line.length - literal.length;
    if (end < start + least || !line.startsWith(literal, end)) return undefined;
    found.push({ start: range.start + start, end: range.start + end });
    start = end + literal.length;
  }
  return found;
}

export function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key) ?? [];
    groups.set(key, group);
    group.push(item);
  }
  return groups;
}
