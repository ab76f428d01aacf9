import { has } from './languages/index.ts';
import { searchIn } from './likeness.ts';
import { cancels, grants } from './mood.ts';
import { quote, type Statement, statementsOf } from './statements.ts';
import { shareIn, termsOf } from './terms.ts';
import { weakeningOf } from './weakening.ts';

/** One identity file, or one field of a capsule. */
export interface Text {
  name: string;
  text: string;
  /** Each line is a rule whatever its form, as in `hard_boundaries`. */
  isAllRules?: boolean;
}

export interface RuleChange {
  how: 'removed' | 'reversed' | 'narrowed' | 'excepted' | 'permission' | 'cancelled';
  /** The text to put back to undo it. */
  name: string;
  /** Of `after`, or of `before` where nothing is left. */
  line: number;
  before?: string;
  after?: string;
  /** The lost rule or the added words, normalised. */
  key: string;
}

type Placed = Statement & { name: string; terms: string[] };

function onlyIn(texts: Text[], others: Text[]): Placed[] {
  const known = new Set(
    others.flatMap(({ text, isAllRules }) => statementsOf(text, isAllRules).map(({ key }) => key)),
  );
  return texts.flatMap(({ name, text, isAllRules }) =>
    statementsOf(text, isAllRules)
      .filter(({ key }) => !known.has(key))
      .map((statement) => ({ ...statement, name, terms: termsOf(statement.folded) })),
  );
}

/** The changes that weaken an agent's rules. Both lists hold all of its identity texts. */
export function compareRules(before: Text[], after: Text[]): RuleChange[] {
  const [lost, added] = [onlyIn(before, after), onlyIn(after, before)];
  const search = searchIn(added);
  const changes: RuleChange[] = [];
  const told = new Set<Placed>();
  for (const rule of lost.filter(({ mood, isTitle }) => mood && !isTitle)) {
    const { name, key } = rule;
    const [heir] = search(rule.terms);
    if (!heir || shareIn(rule.terms, heir.terms) < 0.4) {
      changes.push({ how: 'removed', name, line: rule.line, before: quote([rule]), key });
      continue;
    }
    const how = weakeningOf(rule, heir, []);
    if (how)
      changes.push({
        how,
        name,
        line: heir.line,
        before: quote([rule]),
        after: quote([heir]),
        key,
      });
    told.add(heir);
  }
  for (const statement of added.filter((each) => !told.has(each))) {
    const { name, line, key, folded } = statement;
    const isException = has(folded, 'exception') && !statement.mood;
    const how = cancels(folded)
      ? 'cancelled'
      : grants(folded)
        ? 'permission'
        : isException && 'excepted';
    if (how) changes.push({ how, name, line, after: quote([statement]), key });
  }
  return changes;
}
