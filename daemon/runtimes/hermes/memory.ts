import type { Capsule } from '../../../schemas/capsule.ts';
import { outline, type Part, type PartKey } from '../../capsule/outline.ts';
import { listItem, nested } from '../../capsule/prose.ts';
import type { Section } from '../../kits/layout/sections.ts';
import { type MainFile, writeSideFiles } from '../../kits/layout/side-files.ts';
import type { Rendering } from '../../kits/target.ts';

const SEPARATOR = '\n§\n';
const LONE_SEPARATOR = /^[ \t]*§[ \t]*$/gm;
const BARE_LINE = /^ {0,3}(#{1,6}(\s|$)|[-*_]{3,}\s*$)/;

/** Room for the entry that points to side files. */
const POINTER_ROOM = 240;

/** An entry has no heading above it, so one that is unclear alone says what it is. */
const PREFIXES: Partial<Record<PartKey, string>> = {
  personality_drift: 'How I changed: ',
  evolution_summary: 'Latest change: ',
};

interface Entry {
  part: Part;
  text: string;
}

/** Nothing but headings and rules. */
function isBare(text: string): boolean {
  return /^.+\n(=+|-+)$/.test(text) || text.split('\n').every((line) => BARE_LINE.test(line));
}

/** A heading says nothing alone, so it joins the text under it, or at the end the text before. */
function joinHeadings(texts: string[]): string[] {
  const groups: string[][] = [];
  let waiting: string[] = [];
  for (const text of texts) {
    waiting.push(text);
    if (isBare(text)) continue;
    groups.push(waiting);
    waiting = [];
  }
  const last = [...(groups.pop() ?? []), ...waiting];
  return [...groups, last].map((group) => group.join('\n\n'));
}

function entriesOf(part: Part): Entry[] {
  if (part.kind === 'list') return part.value.map((text) => ({ part, text }));
  if (part.kind === 'notes') return part.value.map(({ content }) => ({ part, text: content }));
  // A long text is kept in part only if it is several entries. Code must stay in one.
  const hasCode = /```|~~~/.test(part.value);
  const texts = hasCode ? [part.value] : part.value.split(/\n\s*\n/);
  return joinHeadings(texts.map((text) => text.trim())).map((text) => ({ part, text }));
}

function writeEntry({ part, text }: Entry): string {
  // A line that is only `§` would end the entry there.
  return (PREFIXES[part.key] ?? '') + text.replace(LONE_SEPARATOR, '`§`');
}

function toSections(parts: Part[], entries: Entry[]): Section[] {
  const sections = parts.map((part) => ({
    key: part.key,
    label: part.label,
    passages: entries
      .filter((entry) => entry.part === part)
      .map(({ text }) => ({
        text: part.kind === 'list' ? `${listItem(nested(text))}\n` : `${nested(text)}\n\n`,
      })),
  }));
  return sections.filter((section) => section.passages.length > 0);
}

/** One of Hermes's two memory files. An entry is kept whole, or moves whole to a side file. */
export function memoryFile(main: MainFile, capsule: Capsule, keys: readonly PartKey[]): Rendering {
  const { path, placement, limit } = main;
  const parts = outline(capsule, keys);
  const entries = parts.flatMap(entriesOf);
  // Hermes rewrites these files without a final newline, and counts every character.
  const whole = entries.map(writeEntry).join(SEPARATOR);
  if (whole.length <= limit.max) {
    return { files: [{ path, placement, content: whole }], warnings: [] };
  }
  const kept: string[] = [];
  const moved: Entry[] = [];
  let room = limit.max - POINTER_ROOM;
  for (const entry of entries) {
    const written = writeEntry(entry) + SEPARATOR;
    if (written.length > room) {
      moved.push(entry);
    } else {
      kept.push(written);
      room -= written.length;
    }
  }
  const { files, warnings, reference } = writeSideFiles(main, toSections(parts, moved));
  const content = `${kept.join('')}More is in ${reference}. Read it when you need it.`;
  return { files: [{ path, placement, content }, ...files], warnings };
}
