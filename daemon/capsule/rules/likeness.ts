import type { Statement } from './statements.ts';
import { termsIn } from './terms.ts';

/** Comparing each sentence with every other would be quadratic, so only this many are weighed. */
const WEIGHED = 60;
const RETURNED = 4;

interface Entry<Item> {
  item: Item;
  marks: Set<string>;
}

export type Search<Item> = (statement: Statement) => Item[];

/** Numbers say little of a rule's subject, but they tell apart rules that are otherwise alike. */
function marksOf(statement: Statement): Set<string> {
  return new Set([...termsIn(statement), ...(statement.key.match(/\d+/g) ?? [])]);
}

/** Returns a search for those of `items` that share terms with a sentence, the most alike first. */
export function searchIn<Item extends { statement: Statement }>(items: Item[]): Search<Item> {
  const index = new Map<string, Entry<Item>[]>();
  for (const item of items) {
    const entry = { item, marks: marksOf(item.statement) };
    for (const mark of entry.marks) {
      const holders = index.get(mark) ?? [];
      if (holders.length < WEIGHED) holders.push(entry);
      index.set(mark, holders);
    }
  }
  return (statement) => {
    const own = [...marksOf(statement)];
    const rarestFirst = own
      .map((mark) => index.get(mark) ?? [])
      .sort((a, b) => a.length - b.length);
    const candidates = new Set<Entry<Item>>();
    for (const holders of rarestFirst) {
      if (candidates.size >= WEIGHED) break;
      for (const holder of holders) candidates.add(holder);
    }
    const weighed = [...candidates].map(({ item, marks }) => {
      const shared = own.filter((mark) => marks.has(mark)).length;
      return { item, likeness: shared / (own.length + marks.size / 3) };
    });
    return weighed
      .sort((a, b) => b.likeness - a.likeness)
      .slice(0, RETURNED)
      .map(({ item }) => item);
  };
}
