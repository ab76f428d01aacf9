export { compareRules, type RuleChange, type Text } from './compare.ts';
export { findRules, type Rule } from './find.ts';
export { isPlainFact } from './mood.ts';
