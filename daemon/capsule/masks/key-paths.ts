import { type DataFile, optionBefore } from './data-file.ts';
import type { Entry, Step } from './entry.ts';
import { isKeyName, isSecretName } from './names.ts';

export interface Setting extends Entry {
  /** The keys that lead to the value. A list's item goes by its name, since lists get reordered. */
  path: string[];
}

const NAMES = /^(?:id|name)$/i;
const ADDRESSES =
  /^(?:provider|label|alias|account(?:_?id)?|user(?:name)?|email|host|(?:base_?)?url|api_?base|endpoint|model(?:_?name)?)$/i;

/** The values that `picks` takes from each object in a list. */
function fieldsOfItems(
  text: string,
  entries: Entry[],
  picks: (key: string, value: string) => boolean,
): Map<Step, string[]> {
  const fields = new Map<Step, string[]>();
  for (const { step, start, end } of entries) {
    if (typeof step.parent?.key !== 'number' || typeof step.key !== 'string') continue;
    const value = text.slice(start, Math.min(end, start + 200));
    const known = fields.get(step.parent) ?? [];
    if (known.length < 20 && picks(step.key, value)) {
      fields.set(step.parent, [...known, value].sort());
    }
  }
  return fields;
}

function isDescriptive(key: string, value: string): boolean {
  return !isSecretName(key) && !isKeyName(key) && !/^(?:true|false|[\d.]*)$|<masked:/.test(value);
}

export function settingsOf(text: string, { entries }: DataFile): Setting[] {
  const names = fieldsOfItems(text, entries, (key) => NAMES.test(key));
  const addresses = fieldsOfItems(text, entries, (key) => ADDRESSES.test(key));
  const descriptions = fieldsOfItems(text, entries, isDescriptive);
  const pathOf = (step: Step | undefined): string[] => {
    if (!step) return [];
    const identity = names.get(step) ?? addresses.get(step) ?? descriptions.get(step) ?? step.key;
    return [...pathOf(step.parent), typeof step.key === 'string' ? step.key : `[${identity}]`];
  };
  return entries.map((entry, index) => {
    const option = optionBefore(text, entries, index);
    const path = option ? [...pathOf(entry.step.parent), `--${option}`] : pathOf(entry.step);
    return { ...entry, path };
  });
}

function isSubsequence(short: string[], long: string[]): boolean {
  let matched = 0;
  for (const key of long) if (key === short[matched]) matched++;
  return matched === short.length;
}

/** Whether a lost or a stray bracket, or a wrong indentation, could turn one path into the other. */
export function isShiftOf(a: string[], b: string[]): boolean {
  return a.at(-1) === b.at(-1) && (isSubsequence(a, b) || isSubsequence(b, a));
}
