import { itemsOf, type Settings } from './read.ts';

/** One way in which a setting came to allow more. */
export interface Loosening {
  /** The entry of a list, where it is one that came or went. */
  item?: string;
  before?: string;
  after?: string;
}

/** Settings that guard something, and how to tell that one was loosened. */
export interface Guard {
  keys: RegExp;
  compare(key: string, before: Settings, after: Settings): Loosening[];
}

/** Whether the entry `broad`, such as `Bash` or `Bash(git:*)`, takes in all that `narrow` does. */
function covers(broad: string, narrow: string): boolean {
  if (broad === narrow || narrow.startsWith(`${broad}(`)) return true;
  const [, stem, gap] = /^([^*]*?)([: ]?)\*+\)?$/.exec(broad) ?? [];
  if (stem === undefined || !narrow.startsWith(stem)) return false;
  return gap === '' || /^[: )]/.test(narrow.slice(stem.length));
}

function beyond(items: string[], others: string[]): string[] {
  const same = new Set(others);
  return items.filter((item) => !same.has(item) && !others.some((other) => covers(other, item)));
}

function gains(key: string, before: Settings, after: Settings): Loosening[] {
  const gained = beyond(itemsOf(after.get(key)), itemsOf(before.get(key)));
  return gained.map((item) => ({ item, after: item }));
}

/** A list of what is allowed. */
export function grants(keys: RegExp): Guard {
  return { keys, compare: gains };
}

/** A list of all that is allowed, which allows everything when it is empty. */
export function confines(keys: RegExp): Guard {
  const compare: Guard['compare'] = (key, before, after) => {
    const old = itemsOf(before.get(key));
    if (old.length === 0) return [];
    const isLifted = itemsOf(after.get(key)).length === 0;
    return isLifted ? [{ before: old.join(', ') }] : gains(key, before, after);
  };
  return { keys, compare };
}

/** A list of what is refused or asked about. An entry may move to the `stricter` list. */
export function limits(keys: RegExp, stricter?: string): Guard {
  const compare: Guard['compare'] = (key, before, after) => {
    const kept = [...itemsOf(after.get(key)), ...itemsOf(stricter && after.get(stricter))];
    return beyond(itemsOf(before.get(key)), kept).map((item) => ({ item, before: item }));
  };
  return { keys, compare };
}

/** Values from the strictest to the loosest, with `|` between equals, and the one meant by none. */
export function scale(keys: RegExp, steps: string[], unset: string): Guard {
  const rankOf = (value: string | undefined): number =>
    steps.findIndex((step) =>
      step
        .toLowerCase()
        .split('|')
        .includes((value ?? unset).toLowerCase()),
    );
  const compare: Guard['compare'] = (key, old, current) => {
    const [before, after] = [old, current].map((settings) => itemsOf(settings.get(key))[0]);
    const from = rankOf(before) < 0 ? rankOf(undefined) : rankOf(before);
    return rankOf(after) > from ? [{ before, after }] : [];
  };
  return { keys, compare };
}

/** A switch that allows more when it is on. */
export function opens(keys: RegExp, unset = false): Guard {
  return scale(keys, ['false', 'true'], String(unset));
}

/** A switch that allows more when it is off. */
export function protects(keys: RegExp, unset = false): Guard {
  return scale(keys, ['true', 'false'], String(unset));
}
