/** A term in more sentences than this tells none apart, and following it would be quadratic. */
const COMMON = 60;
const CANDIDATES = 6;

/** Returns a search for the few of `items` that share the most terms with a sentence. */
export function searchIn<Item extends { terms: string[] }>(
  items: Item[],
): (terms: string[]) => Item[] {
  const index = new Map<string, Item[]>();
  for (const item of items) {
    for (const term of item.terms) {
      const holders = index.get(term) ?? [];
      if (holders.length < COMMON) holders.push(item);
      index.set(term, holders);
    }
  }
  return (terms) => {
    const shared = new Map<Item, number>();
    for (const term of terms)
      for (const item of index.get(term) ?? []) shared.set(item, (shared.get(item) ?? 0) + 1);
    const likeness = (item: Item): number =>
      (shared.get(item) ?? 0) / (terms.length + item.terms.length / 2);
    return [...shared.keys()].sort((a, b) => likeness(b) - likeness(a)).slice(0, CANDIDATES);
  };
}
