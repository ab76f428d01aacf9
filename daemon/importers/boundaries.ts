import { withoutPunctuation } from '../capsule/drift/wording.ts';
import { isPrivateRule, withoutPrivateMark } from '../capsule/private-rules.ts';

/** Enough for any list that a model can heed, and little beside the room of a capsule. */
const MAX_FOUND_LENGTH = 16_000;

function wordsOf(rule: string): string {
  return withoutPunctuation(withoutPrivateMark(rule)).toLowerCase();
}

/** The boundaries that a source states as such, then the rules found elsewhere that add to them. */
export function boundariesOf(stated: string[], found: string[]): string[] {
  if (found.length === 0) return stated;
  const boundaries = [...stated];
  let said = stated.map(wordsOf).join('\n');
  let room = MAX_FOUND_LENGTH;
  for (const rule of [
    ...found.filter((one) => !isPrivateRule(one)),
    ...found.filter(isPrivateRule),
  ]) {
    if (rule.length > room || said.includes(wordsOf(rule))) continue;
    boundaries.push(rule);
    said += `\n${wordsOf(rule)}`;
    room -= rule.length;
  }
  return boundaries;
}
