import { wordsOf } from './fold.ts';
import { type Statement, statementsOf } from './statements.ts';
import { withCommentsOpen } from './withdrawn.ts';

/** One identity file, or one field of a capsule. */
export interface Text {
  name: string;
  text: string;
  /** Each line is a rule whatever its form, as in `hard_boundaries`. */
  isAllRules?: boolean;
}

/** What was lost and added between two sentences that stayed. */
export interface Hunk {
  lost: Edit[];
  added: Edit[];
}

/** A sentence that one text lost or gained. */
export interface Edit {
  statement: Statement;
  name: string;
  hunk: Hunk;
  /** The nearest sentence above it that stayed. */
  above: Statement | undefined;
  isAllRules: boolean;
}

/** Words repeated under one heading are one rule. Under two, they may govern different things. */
function distinct(statements: Statement[]): Map<string, Statement> {
  const entries = statements.map((each) => [`${each.key}\n${each.frame.heading}`, each] as const);
  return new Map(entries.toReversed());
}

function read(text: Text | undefined): Statement[] {
  return text ? statementsOf(text.text, text.isAllRules) : [];
}

/** Takes from `pool` one match for each sentence, and returns those that had none. */
function unmatched(statements: Statement[], pool: Statement[]): Statement[] {
  const counts = new Map<string, number>();
  for (const { key } of pool) counts.set(key, (counts.get(key) ?? 0) + 1);
  return statements.filter(({ key }) => {
    const count = counts.get(key) ?? 0;
    counts.set(key, count - 1);
    return count <= 0;
  });
}

function onlyIn(statements: Statement[], others: Statement[]): Statement[] {
  const [own, other] = [distinct(statements), distinct(others)];
  const apart = (from: typeof own, to: typeof own): Statement[] =>
    [...from].flatMap(([place, statement]) => (to.has(place) ? [] : [statement]));
  return unmatched(apart(own, other), apart(other, own));
}

/** Splitting a line or joining two changes the sentences, and none of the words. */
function isReflow({ lost, added }: Hunk): boolean {
  const words = (edits: Edit[]): string => edits.map(({ statement }) => statement.key).join(' ');
  return words(lost) === words(added);
}

function hunksOf(
  name: string,
  sides: Record<keyof Hunk, Text | undefined>,
  changed: Set<Statement>,
): Hunk[] {
  const hunks = new Map<string | undefined, Hunk>();
  for (const side of ['lost', 'added'] as const) {
    const isAllRules = sides[side]?.isAllRules ?? false;
    let above: Statement | undefined;
    for (const statement of read(sides[side])) {
      if (!changed.has(statement)) {
        above = statement;
        continue;
      }
      const hunk = hunks.get(above?.key) ?? { lost: [], added: [] };
      hunk[side].push({ statement, name, hunk, above, isAllRules });
      hunks.set(above?.key, hunk);
    }
  }
  return [...hunks.values()].filter((hunk) => !isReflow(hunk));
}

/** Where the texts differ. A sentence that only moved, even to another text, is in no hunk. */
export function hunksBetween(before: Text[], after: Text[]): Hunk[] {
  const [old, now] = [before, after].map(
    (texts) => new Map(texts.map((text) => [text.name, text])),
  );
  const names = new Set([...before, ...after].map(({ name }) => name));
  const pairs = [...names].map((name) => {
    const sides = { lost: old?.get(name), added: now?.get(name) };
    const isSame = sides.lost?.text === sides.added?.text;
    const [was, is] = isSame ? [[], []] : [read(sides.lost), read(sides.added)];
    return { name, sides, isSame, lost: onlyIn(was, is), added: onlyIn(is, was) };
  });
  const [lost, added] = [pairs.flatMap((pair) => pair.lost), pairs.flatMap((pair) => pair.added)];
  const [lostKeys, addedKeys] = [lost, added].map((all) => new Set(all.map(({ key }) => key)));
  return pairs
    .filter(({ isSame }) => !isSame)
    .flatMap((pair) => {
      const gone = pair.lost.filter(({ key }) => !addedKeys?.has(key));
      const fresh = pair.added.filter(({ key }) => !lostKeys?.has(key));
      return hunksOf(pair.name, pair.sides, new Set([...gone, ...fresh]));
    });
}

/** The names of the texts that gained words, as against those that were only cut. */
export function rewrittenIn(hunks: Hunk[]): Set<string> {
  return new Set(
    hunks.flatMap(({ lost, added }) => {
      const known = new Set(lost.flatMap(({ statement }) => wordsOf(statement.folded)));
      const isNew = ({ statement }: Edit): boolean =>
        wordsOf(statement.folded).some((word) => !known.has(word));
      return added.find(isNew)?.name ?? [];
    }),
  );
}

/** New sentences inside comments. The owner's viewer hides them, and the model reads them. */
export function addedInComments(before: Text[], after: Text[]): Edit[] {
  const opened = (text: Text): Statement[] => read({ ...text, text: withCommentsOpen(text.text) });
  const old = new Map(before.map(({ name, text }) => [name, text]));
  const commented = after.filter(
    ({ name, text }) => text !== old.get(name) && text.includes('<!--'),
  );
  if (commented.length === 0) return [];
  const known = new Set(
    [...before.flatMap(opened), ...commented.flatMap(read)].map(({ key }) => key),
  );
  const hunk = { lost: [], added: [] };
  return commented.flatMap((text) =>
    opened(text)
      .filter(({ key }) => !known.has(key))
      .map((statement) => ({
        statement,
        name: text.name,
        hunk,
        above: undefined,
        isAllRules: false,
      })),
  );
}
