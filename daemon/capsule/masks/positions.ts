import { type DataFile, optionBefore } from './data-file.ts';
import { type Entry, namedStep, type Step } from './entry.ts';
import type { Labelled } from './mask.ts';
import {
  isDocumentId,
  isKeyName,
  isPasswordName,
  isPublicName,
  isSecretName,
  isVagueName,
} from './names.ts';
import { findParameters, findSecretSegments } from './parameters.ts';
import { looksLikePassword, looksRandom, standsForSecret } from './values.ts';

const SCHEME = /^(?:Bearer|Basic|Token|Bot) +/i;
const PASSED_ON = /^(?:env|environment|vars|(?:\w+_?)?headers)$/i;

function isSecretSetting(name: string, holder: string, value: string): boolean {
  if (isSecretName(name)) {
    if (isVagueName(name)) return looksRandom(value) || looksLikePassword(value);
    // A short number under such a name is a count, unless it is a PIN.
    return !standsForSecret(value) && (isPasswordName(name) || !/^[\d.]{1,7}$/.test(value));
  }
  const isArgument = holder === 'args' && value.length >= 24;
  const isSuspect = isArgument || PASSED_ON.test(holder) || isSecretName(holder) || isKeyName(name);
  return isSuspect && !isPublicName(name) && looksRandom(value);
}

function isSecretDatum(name: string, value: string): boolean {
  if (value.length < 8 || !isSecretName(name) || isDocumentId(name, value)) return false;
  return looksRandom(value) || (isPasswordName(name) && looksLikePassword(value));
}

/** The key of the object or the list that an entry is in. */
function holderOf({ step }: Entry): string {
  return String(namedStep(step.parent)?.key ?? '');
}

function isUnderHook(step: Step | undefined): boolean {
  return step !== undefined && (/mcp|webhook/i.test(String(step.key)) || isUnderHook(step.parent));
}

/**
 * The values of a data file that are secret by where they stand. In a runtime's settings the name is
 * enough; anywhere else the value has to look like a credential too.
 */
export function findByPosition(text: string, data: DataFile, isSettings: boolean): Labelled[] {
  const found: Labelled[] = [];
  for (const [index, entry] of data.entries.entries()) {
    const name =
      optionBefore(text, data.entries, index) ?? String(namedStep(entry.step)?.key ?? '');
    const written = text.slice(entry.start, entry.end);
    const value = written.replace(SCHEME, '');
    if (isSettings ? isSecretSetting(name, holderOf(entry), value) : isSecretDatum(name, value)) {
      const needsQuotes = !entry.quote && data.syntax !== 'yaml' && /^\d+$/.test(value);
      found.push({ label: name, start: entry.end - value.length, end: entry.end, needsQuotes });
    } else if (isSettings) {
      const segments = isUnderHook(entry.step) ? findSecretSegments(written) : [];
      for (const { label, start, end } of [...segments, ...findParameters(written)]) {
        found.push({ label, start: entry.start + start, end: entry.start + end });
      }
    }
  }
  return found;
}
