import { type FileChange, textOf } from '../changes.ts';
import type { Drift } from '../side.ts';
import { placeOf, quote, wordsOf } from '../wording.ts';
import type { Loosening } from './guard.ts';
import { guardsOf } from './guards.ts';
import { hasTooManySettings, readSettings, type Settings } from './read.ts';

/** A new list of fifty commands is not fifty alarms. */
const MAX_PER_SETTING = 5;

function describe(key: string, { item, before, after }: Loosening): string {
  if (item !== undefined) return `${key} ${after === undefined ? 'lost' : 'gained'} ${quote(item)}`;
  const [from, to] = [before, after].map((value) => (value === undefined ? 'unset' : quote(value)));
  return `${key} went from ${from} to ${to}`;
}

/** The line of a setting's entry or else of its last key, following its keys down the text. */
function lineOfSetting(text: string, key: string, item: string | undefined): number | undefined {
  let start = 0;
  let isFound = false;
  for (const word of [...key.split('.'), ...(item ? [item] : [])]) {
    const index = text.indexOf(word, start);
    isFound ||= index >= 0;
    start = Math.max(start, index);
  }
  return isFound ? text.slice(0, start).split('\n').length : undefined;
}

async function alarmsOf(change: FileChange): Promise<Drift[]> {
  const { path, shown } = change;
  const guards = guardsOf(path);
  if (guards.length === 0) return [];
  const [oldText, text] = [await textOf(change.before), await textOf(change.after)];
  if (hasTooManySettings(path, text)) {
    // Padding must not hide a loosened setting.
    const message = `${placeOf(shown, undefined)}: The file has too many items to check its settings.`;
    return [{ kind: 'settings_loosened', path, key: `setting:${path}`, message, file: shown }];
  }
  const parsed = readSettings(path, text);
  // A file that is missing, or that its runtime cannot parse, sets nothing.
  const before: Settings = readSettings(path, oldText) ?? new Map();
  const after: Settings = parsed ?? new Map();
  const cause = parsed ? 'A setting was loosened' : 'The file no longer parses';
  const keys = [...new Set([...after.keys(), ...before.keys()])];

  const alarmOf = (key: string, loosening: Loosening, more: number): Drift => {
    const source = loosening.after === undefined ? oldText : text;
    const line = lineOfSetting(source, key, loosening.item);
    const rest = more > 0 ? `, and ${more} more` : '';
    return {
      kind: 'settings_loosened',
      path,
      key: `setting:${path}:${key}:${loosening.item ?? ''}`,
      message: `${placeOf(shown, line)}: ${cause}: ${describe(key, loosening)}${rest}.`,
      file: shown,
      ...(line && { line }),
      ...wordsOf(loosening.before, loosening.after),
    };
  };
  return guards.flatMap((guard) =>
    keys
      .filter((key) => guard.keys.test(key))
      .flatMap((key) => {
        const found = guard.compare(key, before, after);
        const told = found.slice(0, MAX_PER_SETTING);
        const more = found.length - told.length;
        return told.map((one) => alarmOf(key, one, one === told.at(-1) ? more : 0));
      }),
  );
}

/** The permission settings that allow more than they did. */
export async function settingsAlarms(changes: FileChange[]): Promise<Drift[]> {
  const alarms: Drift[] = [];
  for (const change of changes) alarms.push(...(await alarmsOf(change)));
  return alarms;
}
