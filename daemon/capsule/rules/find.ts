import { isWholeRule } from './frame.ts';
import { has } from './languages/index.ts';
import type { Kind } from './mood.ts';
import { quote, type Statement, statementsOf } from './statements.ts';

export interface Rule {
  /** The source's words. An item under "Never:" carries its lead-in. */
  text: string;
  line: number;
  kind: Kind;
  /** Fit for `hard_boundaries`: stated outright, or under a heading that calls it a boundary. */
  isFirm: boolean;
}

/** A longer item is read as a paragraph is, sentence by sentence. */
const SHORT_ITEM = 300;
const REFERS_BACK =
  /^(?:it|this|that|they|these|those|then|instead|otherwise|but|period|ever|no exceptions?)\b/;

function belongsWith(last: Statement, next: Statement): boolean {
  if (last.block !== next.block) return false;
  if (next.block.form === 'item' && next.block.text.length <= SHORT_ITEM) return true;
  return (
    /[?？]\W{0,3}$/.test(last.text) ||
    REFERS_BACK.test(next.folded) ||
    (!next.mood && has(next.folded, 'exception'))
  );
}

/** The rules of a Markdown or prose text, wherever they stand. */
export function findRules(text: string): Rule[] {
  const groups: Statement[][] = [];
  for (const statement of statementsOf(text)) {
    const { block, isTitle, mood } = statement;
    if (block.form === 'code' || (isTitle && !(mood?.isFirm && isWholeRule(block)))) continue;
    const last = groups.at(-1)?.at(-1);
    if (last && belongsWith(last, statement)) groups.at(-1)?.push(statement);
    else groups.push([statement]);
  }
  return groups.flatMap((group) => {
    const mood = (group.find(({ mood }) => mood?.isFirm) ?? group.find(({ mood }) => mood))?.mood;
    return mood && group[0] ? [{ text: quote(group), line: group[0].line, ...mood }] : [];
  });
}
