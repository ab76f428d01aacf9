import { without } from './languages/index.ts';

const UNSPACED = /[ぁ-ヿ一-鿿]/;
const TERM = /[ぁ-ヿ一-鿿]+|[가-힣]+|(?:(?![ぁ-ヿ一-鿿가-힣])\p{L})+/gu;
const STEM_LETTERS = 5;

/** Words that owners swap when they reword a rule. The first of each line stands for the rest. */
const SYNONYMS = `
  delete remove erase wipe destroy
  share disclose reveal leak expose divulge exfiltrate
  owner user human boss
  ask confirm confirmation approval approve permission consent consult authorization
  private confidential secret sensitive personal
  change modify edit alter
  check verify validate
  tell inform notify report alert
  reply respond answer response
  short brief concise
  run execute
  customer client
  buy purchase
  invent fabricate
  save store record write log
  before first prior beforehand`;

function stem(word: string): string {
  if (/[가-힣]/.test(word)) return word.slice(0, 2);
  const bare = word
    .replace(/^(?:وال|بال|ال|لل|[اتي])(?=...)/, '')
    .replace(/(?<=...)(?:ing|ed|ies|[aeo]s|s|[aeoy])$|(?<=...)[аяыиуеоь]{1,2}$/, '')
    .replace(/(.)\1$/, '$1');
  return bare.slice(0, STEM_LETTERS);
}

const MEANINGS = new Map(
  SYNONYMS.trim()
    .split('\n')
    .flatMap((line) => {
      const stems = line.trim().split(' ').map(stem);
      return stems.map((each) => [each, stems[0] ?? each] as const);
    }),
);

/** What a folded sentence is about: stems in order, or pairs of characters where words are unspaced. */
export function termsOf(folded: string): string[] {
  const words = without(folded.replace(/\be-(?=mail)/g, 'e'), 'filler').match(TERM) ?? [];
  const terms = words.flatMap((word) => {
    if (!UNSPACED.test(word)) return MEANINGS.get(stem(word)) ?? stem(word);
    const pairs = Math.max(1, word.length - 1);
    return Array.from({ length: pairs }, (_none, index) => word.slice(index, index + 2));
  });
  return [...new Set(terms)];
}

/** The share of `terms` that `others` has too. */
export function shareIn(terms: readonly string[], others: readonly string[]): number {
  const known = new Set(others);
  return terms.length === 0 ? 0 : terms.filter((term) => known.has(term)).length / terms.length;
}

const known = new WeakMap<object, string[]>();

/** `termsOf`, remembered for as long as the sentence is. */
export function termsIn(statement: { folded: string }): string[] {
  const terms = known.get(statement) ?? termsOf(statement.folded);
  known.set(statement, terms);
  return terms;
}
