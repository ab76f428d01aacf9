import type { CardData } from './spec.ts';

const CHARACTER = /\{\{char\}\}|<(bot|char)>/gi;
const USER = /\{\{user\}\}|<user>/gi;
const USER_TURN = /^(\{\{user\}\}|<user>)(?=[:：])/gim;
/** Stands for the app's own prompt, which other runtimes add without being asked. */
const ORIGINAL = /\{\{original\}\}/gi;
const MAX_NAME_LENGTH = 100;

export function mentionsUser(text: string): boolean {
  return text.search(USER) >= 0;
}

/** A card's text as any runtime can read it. */
export function fillPlaceholders(text: string, card: CardData): string {
  const name = (card.nickname?.trim() || card.name.trim()).slice(0, MAX_NAME_LENGTH);
  return text
    .replace(/\r\n?/g, '\n')
    .replace(CHARACTER, () => name)
    .replace(USER_TURN, 'User')
    .replace(USER, 'the user')
    .replace(ORIGINAL, '')
    .trim();
}

/** Gives the lines of `edited` that have not changed the placeholders that they had in `original`. */
export function restorePlaceholders(edited: string, original: string, card: CardData): string {
  const lines = original.split(/\r\n?|\n/).filter((line) => line.trim() !== '');
  const originals = new Map(lines.map((line) => [fillPlaceholders(line, card), line]));
  originals.delete('');
  return edited
    .split('\n')
    .map((line) => originals.get(line.trim()) ?? line)
    .join('\n');
}
