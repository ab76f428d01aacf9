import JSON5 from 'json5';
import { parseDocument } from 'yaml';
import type { Range } from '../secret-extent.ts';
import { type DataFile, withoutMark } from './data-file.ts';
import type { Filling } from './filling.ts';
import { isShiftOf, type Setting, settingsOf } from './key-paths.ts';
import { alignMasks, groupBy, reveal, within } from './live.ts';

/** Paths are compared each with each in a broken file. */
const MOST_SHIFTED = 500;

function isBroken(text: string, syntax: DataFile['syntax']): boolean {
  if (syntax === 'toml') return false;
  try {
    if (syntax === 'yaml') return parseDocument(withoutMark(text)).errors.length > 0;
    JSON5.parse(withoutMark(text));
    return false;
  } catch {
    return true;
  }
}

function withQuotes({ start, end, quote }: Setting): Range {
  return { start: start - quote.length, end: end + quote.length };
}

function fillSetting(filling: Filling, stored: Setting, live: Setting): void {
  const masks = within(filling.masks, stored);
  const value = reveal(filling.live, live);
  if (!live.quote && /^(?:null|~)$/.test(value)) return;
  const [first] = masks;
  if (first?.start === stored.start && first.end === stored.end) {
    // What needs its quotes, or is a number and needs none, comes as the live file writes it.
    const isNumber = /^\d+$/.test(value);
    const fitsAnyQuotes = /^\w[\w./+=:@-]*$/.test(value) && !isNumber;
    const keepsQuotes = fitsAnyQuotes || value === '' || (stored.quote === live.quote && !isNumber);
    if (keepsQuotes) filling.fill(first, live);
    else filling.fill(first, withQuotes(live), withQuotes(stored));
    return;
  }
  const aligned = alignMasks(filling.stored, stored, masks, filling.live.text, live);
  const secrets = groupBy(within(filling.live.secrets, live), ({ label }) => label);
  const alike = groupBy(masks, ({ label }) => label);
  for (const [index, mask] of masks.entries()) {
    const candidates = secrets.get(mask.label) ?? [];
    const isOnly = candidates.length === 1 && alike.get(mask.label)?.length === 1;
    const range = aligned?.[index] ?? (isOnly ? candidates[0] : undefined);
    const lead = filling.stored.slice(Math.max(stored.start, mask.start - 12), mask.start);
    if (range) filling.fill(mask, range);
    else if (lead !== '' && value.includes(lead) && !value.includes(`${lead}<`)) {
      filling.doubts.add(mask);
    }
  }
}

function fillShifted(filling: Filling, lost: Setting[], strays: Setting[]): void {
  for (const setting of lost) {
    const [stray, ...others] = strays.filter(({ path }) => isShiftOf(path, setting.path));
    if (!stray || others.length > 0) continue;
    const claims = lost.filter(({ path }) => isShiftOf(path, stray.path));
    if (claims.length === 1) fillSetting(filling, setting, stray);
  }
}

/** Fills each mask in a value from the live value that has the same keys above it. */
export function fillByKeyPath(filling: Filling, stored: DataFile, live: DataFile): void {
  const keyOf = ({ path }: Setting): string => JSON.stringify(path);
  const wanted = groupBy(settingsOf(filling.stored, stored), keyOf);
  const offered = groupBy(settingsOf(filling.live.text, live), keyOf);
  const lost: Setting[] = [];
  for (const [key, settings] of wanted) {
    const matches = offered.get(key) ?? [];
    for (const [index, setting] of settings.entries()) {
      if (within(filling.masks, setting).length === 0) continue;
      const match = matches.length === settings.length ? matches[index] : undefined;
      if (match) fillSetting(filling, setting, match);
      else lost.push(setting);
    }
  }
  if (lost.length === 0 || lost.length > MOST_SHIFTED) return;
  if (!isBroken(filling.live.text, live.syntax)) return;
  const strays = [...offered].flatMap(([key, settings]) => (wanted.has(key) ? [] : settings));
  fillShifted(filling, lost, strays);
}
