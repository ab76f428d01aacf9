import { splitProse } from '../text/front-matter.ts';

/** `USER copy.md`, `USER (1).md`, `Copy of MEMORY.md` or `MEMORY.md.bak`. */
const COPY =
  /^(?:copy of )?(user|memory)(?:[ ._-]+(?:copy|old|bak|backup|orig|md|\d+|\(\d+\)))*\.(?:md|markdown|txt|bak|orig)$/i;
const TITLE =
  /^\s*(?:<!--[^>]*-->\s*)?(?:#[^\S\n]+[^\p{L}\n]{0,8}(?:(user|memory)\.md\b|(user)[*_`]*[ \t]*(?:$|[-–—:|] ))|(user|memory)\.md[^\n]*\n=+$)/imu;

/** The private file that this is a copy of, by its name or its title. */
export function privateFileOf(name: string, text: string): 'USER.md' | 'MEMORY.md' | undefined {
  const title = TITLE.exec(splitProse(text, name).body.trimStart().slice(0, 1000));
  const kind = COPY.exec(name)?.[1] ?? (title?.index === 0 ? title.slice(1).join('') : undefined);
  if (kind === undefined) return undefined;
  return kind.toLowerCase() === 'user' ? 'USER.md' : 'MEMORY.md';
}
