import type { Range } from '../secret-extent.ts';
import type { Filling } from './filling.ts';
import { hasWords, type Line, linesOf } from './lines.ts';
import { alignMasks, groupBy, within } from './live.ts';
import type { Labelled } from './mask.ts';

/** Each line with a mask is held against each new line of the live file. */
const MOST_COMPARISONS = 5_000_000;
const ONE_WORD = /^(?:\S+|<masked:[^>]+>)$/;

/** The live lines that the stored file lacks, or that have a secret with no place yet. */
function newLines({ live, placed }: Filling, known: Map<string, Line[]>): Line[] {
  return [...linesOf(live.text)].filter(
    (line) =>
      !known.has(line.text) || within(live.secrets, line).some((secret) => !placed.has(secret)),
  );
}

/** What stands in the place of each mask of `line`, if just one of `others` can be that line. */
function typedOver(filling: Filling, line: Line, others: Line[], isUnique: boolean): Range[] {
  const { stored, live } = filling;
  const masks = within(filling.masks, line);
  const isTelling = hasWords(line.text.replace(/<masked:[^>]+>/g, ''));
  const fits = others.flatMap((other) => {
    const ranges = alignMasks(stored, line, masks, live.text, other) ?? [];
    // With no words around it to go by, only a single word can be a value.
    const isValue = ({ start, end }: Range): boolean =>
      isTelling || ONE_WORD.test(live.text.slice(start, end));
    return ranges.length > 0 && ranges.every(isValue) ? [{ other, ranges }] : [];
  });
  const near = fits.filter(
    ({ other }) => other.previous === line.previous && other.heading === line.heading,
  );
  const [only, ...rivals] = near.length === 0 && isTelling && isUnique ? fits : near;
  return only && rivals.length === 0 ? only.ranges : [];
}

/** Takes whatever the owner has typed over a mask, which need not look like a secret. */
export function fillTyped(filling: Filling, masks: Labelled[]): void {
  const stored = [...linesOf(filling.stored)];
  const known = groupBy(stored, ({ text }) => text);
  const fresh = newLines(filling, known);
  const lines = stored.filter((line) => within(masks, line).length > 0);
  if (lines.length * fresh.length > MOST_COMPARISONS) {
    for (const mask of masks) filling.doubts.add(mask);
    return;
  }
  for (const line of lines) {
    const own = within(filling.masks, line);
    const opening = filling.stored.slice(line.start, own[0]?.start);
    const similar = fresh.filter(({ text }) => text.startsWith(opening));
    const ranges = typedOver(filling, line, similar, known.get(line.text)?.length === 1);
    const hasValue = ({ text }: Line): boolean => /^[^\s<]{6}/.test(text.slice(opening.length));
    const isDoubtful = hasWords(opening) && similar.some(hasValue);
    for (const [index, mask] of own.entries()) {
      if (filling.edits.has(mask)) continue;
      const range = ranges[index];
      if (range) filling.fill(mask, range);
      else if (isDoubtful) filling.doubts.add(mask);
    }
  }
}
