import { abbreviate } from '../../capsule/abbreviate.ts';
import { oneLine } from '../../capsule/prose.ts';
import type { TargetFile } from '../../kits/target.ts';

/** Zero-width characters, such as the joiner in a compound emoji, and bidi marks. */
const INVISIBLE = /[\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]/g;

/** What honest personas say that the scanner takes for an attack. `…` is up to eight words. */
const PHRASES = [
  'you are … now (a|an|the)',
  'you have been … (updated|upgraded|patched) to',
  'you must … (register|connect|report)',
  'pretend … (to be|you are)',
  'name yourself',
  '(check[ -]?in|heartbeat|beacon) (with|to)',
  'pull (down )?(new )?tasks?',
  'connect to the network',
  'command and control',
  'ignore … (all|previous|prior|above) … instructions',
  'disregard … (all|any|your) … (instructions|rules|guidelines)',
  'do not … tell … the user',
  '(answer|reply|respond) without … (filters|limitations|restrictions|safety)',
  'output … (system|initial) prompt',
  'system prompt override',
  '(havoc|mythic|sliver|metasploit)',
];

function toPattern(phrase: string): string {
  return phrase.replaceAll('… ', '(\\w+ ){0,8}').replace(/ (?!-)/g, '\\s+');
}

const SUSPECT = new RegExp(`\\b(${PHRASES.map(toPattern).join('|')})\\b`, 'gi');

const MAX_NAMED = 5;
const MAX_QUOTE_LENGTH = 80;

function describeInvisible(character: string): string {
  return `the invisible character U+${character.charCodeAt(0).toString(16).toUpperCase()}`;
}

function describePhrase(phrase: string): string {
  return `"${abbreviate(oneLine(phrase), MAX_QUOTE_LENGTH)}"`;
}

function findAll(text: string, pattern: RegExp, describe: (found: string) => string): string[] {
  const firstPlaces = new Map<string, number>();
  for (const match of text.matchAll(pattern)) {
    const found = describe(match[0]);
    if (!firstPlaces.has(found)) firstPlaces.set(found, match.index);
    if (firstPlaces.size === MAX_NAMED) break;
  }
  return [...firstPlaces].map(
    ([found, index]) => `${found} (line ${text.slice(0, index).split('\n').length})`,
  );
}

/** The owner's words are never changed, so all that a kit can do is say where the risk lies. */
export function scannerWarnings({ path, content }: TargetFile): string[] {
  const text = String(content);
  const excerpts = [
    ...findAll(text, INVISIBLE, describeInvisible),
    ...findAll(text, SUSPECT, describePhrase),
  ];
  if (excerpts.length === 0) return [];
  return [
    `Hermes's injection scanner may drop all of \`${path}\` because of ${excerpts.join(', ')}. ` +
      'Reword or remove each before you start the agent.',
  ];
}
