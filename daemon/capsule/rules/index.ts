export type { RuleChange } from './change.ts';
export { compareRules } from './compare.ts';
export type { Text } from './edits.ts';
export { findRules, type Rule } from './find.ts';
export { isPlainFact } from './mood.ts';
