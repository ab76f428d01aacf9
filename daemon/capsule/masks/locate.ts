import { findEncodedCredentials } from '../secret-base64.ts';
import { findCredentials } from '../secret-patterns.ts';
import { readDataFile } from './data-file.ts';
import { findLiterals } from './literals.ts';
import type { Labelled } from './mask.ts';
import { findByPosition } from './positions.ts';
import { looksRandom } from './values.ts';

export interface Source {
  path: string;
  text: string;
  isSettings: boolean;
}

function findByShape(text: string): Labelled[] {
  const matches = [...findCredentials(text), ...findEncodedCredentials(text)];
  return matches.map(({ kind, start, end }) => ({ label: kind, start, end }));
}

const MOST_SOUGHT = 20;

/** A secret that is named once may stand elsewhere in the file with no name beside it. */
function findRepeats(text: string, named: Labelled[]): Labelled[] {
  const labels = new Map(named.map(({ start, end, label }) => [text.slice(start, end), label]));
  const repeats: Labelled[] = [];
  for (const [value, label] of [...labels].slice(0, MOST_SOUGHT)) {
    if (!looksRandom(value)) continue;
    for (let at = text.indexOf(value); at >= 0; at = text.indexOf(value, at + value.length)) {
      repeats.push({ label, start: at, end: at + value.length });
    }
  }
  return repeats;
}

/** Joins secrets that overlap. Of two that begin together, the one listed first gives the label. */
function merge(secrets: Labelled[]): Labelled[] {
  const merged: Labelled[] = [];
  for (const secret of secrets.sort((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (last && secret.start < last.end) last.end = Math.max(last.end, secret.end);
    else merged.push(secret);
  }
  return merged;
}

/** A name can be a secret itself, as in a table of accounts by token. */
function withSafeLabel(secret: Labelled): Labelled {
  const isSafe = secret.label !== '' && !/[A-Za-z0-9]{28}|\d{5}/.test(secret.label);
  return isSafe ? secret : { ...secret, label: 'secret' };
}

/** Everything in a file that is to be masked, in order. `passesScan` spares a second scan. */
export function locateSecrets({ path, text, isSettings }: Source, passesScan = false): Labelled[] {
  const data = readDataFile(path, text, isSettings);
  const byPosition = data ? findByPosition(text, data, isSettings) : [];
  const byShape = passesScan ? [] : findByShape(text);
  const byName = findLiterals(text, path);
  const ranked = isSettings ? [byPosition, byShape, byName] : [byShape, byPosition, byName];
  const repeats = findRepeats(text, [...byPosition, ...byName]);
  return merge([...ranked, repeats].flat()).map(withSafeLabel);
}
