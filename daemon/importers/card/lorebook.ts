import type { Anchor } from '../../../schemas/capsule.ts';
import { isFilled } from '../../capsule/outline.ts';
import { isTranscriptText } from '../../capsule/transcript.ts';
import { fillPlaceholders, restorePlaceholders } from './placeholders.ts';
import type { CardData, Entry, Lorebook } from './spec.ts';

/** The capsule holds the whole lorebook besides, and the two together must fit in it. */
const MAX_MEMORY_BYTES = 128 * 1024;

export function isActive(entry: Entry): boolean {
  return entry.enabled && isFilled(entry.content);
}

/** The memory that each active entry stands for, as far as there is room. */
export function lorebookMemories(card: CardData): Map<Entry, Anchor> {
  const memories = new Map<Entry, Anchor>();
  let room = MAX_MEMORY_BYTES;
  for (const entry of card.character_book?.entries.filter(isActive) ?? []) {
    const title = [entry.name, entry.comment, entry.keys.join(', ')].find(isFilled) ?? 'lore';
    const label = fillPlaceholders(title, card);
    const content = fillPlaceholders(entry.content, card);
    room -= Buffer.byteLength(label + content) + 100;
    if (room < 0) break;
    // Sample dialogue is no memory, and among memories it would be taken for a chat log.
    if (content !== '' && !isTranscriptText(content)) memories.set(entry, { label, content });
  }
  return memories;
}

type Likeness = (a: Anchor, b: Anchor) => boolean;

/** From the surest sign that a memory is a given entry to the weakest. */
const LIKENESSES: readonly Likeness[] = [
  (a, b) => a.label === b.label && a.content === b.content,
  (a, b) => a.content === b.content,
  (a, b) => a.label === b.label,
];

function pairUp(imported: Map<Entry, Anchor>, memories: Anchor[]): Map<Entry, Anchor> {
  const pairs = new Map<Entry, Anchor>();
  const free = [...memories];
  for (const isAlike of LIKENESSES) {
    for (const [entry, before] of imported) {
      const at = pairs.has(entry) ? -1 : free.findIndex((memory) => isAlike(before, memory));
      const [memory] = at < 0 ? [] : free.splice(at, 1);
      if (memory) pairs.set(entry, memory);
    }
  }
  return pairs;
}

/** A memory has no trigger words, so its entry is always in the prompt. */
function toEntry({ label, content }: Anchor, order: number): Entry {
  return {
    keys: [label],
    content,
    extensions: {},
    enabled: true,
    insertion_order: order,
    use_regex: false,
    constant: true,
    name: label,
  };
}

function withEdits(entry: Entry, before: Anchor, now: Anchor, card: CardData): Entry {
  const edited = { ...entry };
  if (now.label !== before.label) edited.name = now.label;
  if (now.content !== before.content) {
    edited.content = restorePlaceholders(now.content, entry.content, card);
  }
  return edited;
}

/** The card's lorebook, brought up to date with the capsule's memories. */
export function updateLorebook(card: CardData, memories: Anchor[]): Lorebook | undefined {
  const book = card.character_book;
  if (!book && memories.length === 0) return undefined;
  const imported = lorebookMemories(card);
  const pairs = pairUp(imported, memories);
  const kept = (book?.entries ?? []).flatMap((entry) => {
    const before = imported.get(entry);
    const now = pairs.get(entry);
    if (!before) return [entry];
    return now ? [withEdits(entry, before, now, card)] : [];
  });
  const paired = new Set(pairs.values());
  const added = memories
    .filter((memory) => !paired.has(memory))
    .map((memory, index) => toEntry(memory, kept.length + index));
  return { extensions: {}, ...book, entries: [...kept, ...added] };
}
