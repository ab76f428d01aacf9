import { abbreviate } from '../daemon/capsule/abbreviate.ts';

/** In UTC, so that a build gives the same pages on any machine. */
const DATE = new Intl.DateTimeFormat('en-GB', { dateStyle: 'long', timeZone: 'UTC' });

export function formatDate(instant: string): string {
  return DATE.format(new Date(instant));
}

/** One line of at most `length` characters. */
export function excerpt(text: string, length: number): string {
  return abbreviate(text.replace(/\s+/g, ' ').trim(), length);
}
