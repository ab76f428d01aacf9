import type { PersonalKind } from '../../../schemas/personal.ts';
import type { Owner } from './owner.ts';
import { isEverydayWord, isNobody } from './words.ts';

/** Scripts in which a name stands against the next word or a particle, with no space. */
const UNSPACED = String.raw`[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}]`;
const LETTER = String.raw`(?!${UNSPACED})[\p{L}\p{M}]`;
const IS_UNSPACED = new RegExp(UNSPACED, 'u');

const LEGAL_FORM = /,? (ltd|limited|inc|llc|llp|plc|gmbh|ag|sa|bv|corp|corporation|co|pty)\.?$/i;

/** After these, "Mark" and "Will" are verbs. */
const OBJECT = '(?! (?:the|an?|it|you|I|we|not|be|all|any|each|every|them|this|that|as|your)\\b)';

function literal(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
}

/** A term as a whole word, however it is spaced, hyphenated or composed. */
export function termPattern(term: string, flags = 'giu', after = ''): RegExp {
  const bare = term.normalize('NFD').replace(/(?<=[a-z])\p{M}+/giu, '');
  const forms = new Set([term.normalize('NFC'), term.normalize('NFD'), bare]);
  const spellings = [...forms].map((form) =>
    literal(form)
      .replace(/[\s_-]+/g, String.raw`[\s_-]{0,3}`)
      .replace(/['’]/g, "['’]"),
  );
  const edge = (character = ''): string => (/\d/.test(character) ? String.raw`\d` : LETTER);
  const start = IS_UNSPACED.test(term[0] ?? '') ? '' : `(?<!${edge(term[0])})`;
  const end = IS_UNSPACED.test(term.at(-1) ?? '') ? '' : `(?!${edge(term.at(-1))}|['’]t\\b)`;
  return new RegExp(`${start}(?:${spellings.join('|')})${end}${after}`, flags);
}

function patternsOf(term: string): RegExp[] {
  const isWord =
    term.split(' ').every(isEverydayWord) || (term.length < 3 && !IS_UNSPACED.test(term));
  if (!isWord) return [termPattern(term)];
  const capitalised = term.charAt(0).toUpperCase() + term.slice(1);
  return [termPattern(capitalised, 'gu', OBJECT)];
}

/** How to find an owner's names, whole and in parts, and employers, with their legal form or not. */
export function ownerPatterns({ names, employers }: Owner): [PersonalKind, RegExp][] {
  const parts = names.flatMap((name) => name.split(' ')).filter((part) => !isNobody(part));
  const firms = employers.flatMap((name) => [name, name.replace(LEGAL_FORM, '')]);
  const all = (kind: PersonalKind, terms: string[]): [PersonalKind, RegExp][] =>
    [...new Set(terms)].flatMap(patternsOf).map((pattern) => [kind, pattern]);
  return [...all('owner', [...names, ...parts]), ...all('employer', firms)];
}
