import { cutPoint } from './cut.ts';

/** At most `max` characters, for titles and previews: the whole text must stand somewhere else. */
export function abbreviate(text: string, max: number): string {
  if (text.length <= max) return text;
  return `${text.slice(0, cutPoint(text, max - 2)).trimEnd()} …`;
}
