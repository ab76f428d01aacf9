import { isPlaceholder } from '../secret-patterns.ts';
import { MASK_OPENING } from './mask.ts';

/** A variable, a vault's entry, a command or a file that gives the secret at run time. */
const REFERENCE =
  /\$\{|\$\(|\{\{|^\$[A-Za-z_][A-Z0-9_]*$|^\$[a-z_]+$|^%\w+%$|^(?:env|file|op|vault|keychain|keyring|secretref[\w-]*|exec|cmd):|^(?:process\.env|os\.environ)|^\/(?:[a-z]+|Users)\/|^(?:~|\.{1,2})\/|^\{[A-Z_]{4}/;
const VARIABLE_NAME = /^[A-Z][A-Z0-9]{0,14}(?:_[A-Z0-9]{1,14})+$/;
const STAND_IN =
  /^(?:|<.*>|\[.*\]|\{.*\}|[\s*x.#_-]+|true|false|null|none|nil|yes|no|on|off|~|auto|default|required|optional|empty|unset|unused|todo|tbd|n\/a|dummy|test|local|ollama|lm-?studio|aws-sdk|[a-z-]+-(?:local|oauth)|(?:sk-)?not?[-_ ][a-z_ -]+)$/i;
const STAND_IN_PART =
  /example|placeholder|redacted|change[-_]?me|xxxx|\*{3}|\.{3}|(?:^|[^a-z0-9])(?:your|insert|replace|dummy|paste)[_ -]|[_ -]here$/i;

/** Whether a value in a secret's position only says where the secret is, or that there is none. */
export function standsForSecret(value: string): boolean {
  if (value.includes(MASK_OPENING)) return true;
  return [REFERENCE, VARIABLE_NAME, STAND_IN, STAND_IN_PART].some((form) => form.test(value));
}

const CREDENTIAL_SHAPE = /^[\w+/=.~:|!@#$%^&*-]{16,}$/;
const WORD = /[A-Z]?[a-z]{3,}|[A-Z]{3,}(?![a-z])|\d{2,}/g;
const COUNTING = /12345|abcdef|abc123|qwerty/i;

const PIECE = /[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g;

function isPronounceable(piece: string): boolean {
  return (
    piece.length >= 3 &&
    /[aeiouy]/i.test(piece) &&
    !/[^aeiouy]{4}|q[^ul]|^[^aeiouys]{3}/i.test(piece)
  );
}

/** Names are made of words, and a random string falls into pieces that nobody could say. */
function isChoppy(part: string): boolean {
  if (part.length < 12) return false;
  if (/^[\da-f]+$/i.test(part)) return /\d/.test(part) && /[a-f]/i.test(part);
  const pieces = part.match(PIECE) ?? [];
  const numbers = pieces.filter((piece) => /^\d/.test(piece)).length;
  if (numbers >= Math.max(3, part.length / 16)) return true;
  if (pieces.filter(isPronounceable).join('').length > part.length * 0.65) return false;
  return part.length / pieces.length < (/\d/.test(part) ? 5 : 3);
}

/** Whether a value is long and random, as no word, name, path or date is. */
export function looksRandom(value: string): boolean {
  if (value.length > 16_000 || !CREDENTIAL_SHAPE.test(value)) return false;
  if (standsForSecret(value) || isPlaceholder(value) || COUNTING.test(value)) return false;
  const parts = value.split(/[^A-Za-z0-9]+/);
  if (parts.some(isChoppy)) return true;
  const words = parts.filter((part) => part.replace(WORD, '') === '');
  const joined = parts.join('');
  return words.join('').length < joined.length / 3 && isChoppy(joined);
}

/** Whether a value that is called a password could be one that a person chose. */
export function looksLikePassword(value: string): boolean {
  if (!/^[!-~]{8,64}$/.test(value) || /[()[\]{}<>\\/:]/.test(value)) return false;
  if (standsForSecret(value) || isPlaceholder(value)) return false;
  if (/pass|pwd|secret|test|demo|sample|hash|^[a-z_]+\.[a-z_]/i.test(value)) return false;
  return /\d/.test(value) && /[a-z]/i.test(value);
}
