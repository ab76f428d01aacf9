import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { fromStoredYaml, toYaml } from '../../daemon/capsule/yaml.ts';
import { importFile, wren } from '../importers/fixtures.ts';

const WORDS = '__proto__ << = no on y ~ null 007 1e3 0x1f 0o7 1_000 12:30 2026-01-02 .inf --- ...';
const MARKS = [
  ...' \t\n\r#:-?|>"\'\\%&*![]{},\0\u001b\u0085\u00a0\u2028\ufeff',
  '\ud800',
  '\udfff',
];
const piece = fc.constantFrom(...WORDS.split(' '), ...MARKS, '\n', ' ', 'word', '🐦');
const awkward = fc.oneof(
  piece,
  fc.string({ unit: piece }),
  fc.string({ unit: fc.constantFrom(' ', '\t', '\n', 'a', '#') }),
  fc.string({ unit: 'binary' }),
);
const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
const { data } = fc.letrec((tie) => ({
  data: fc.oneof(
    { maxDepth: 3 },
    fc.oneof({ arbitrary: awkward, weight: 6 }, number, fc.boolean(), fc.constant(null)),
    fc.array(tie('data'), { maxLength: 4 }),
    fc.array(fc.tuple(awkward, tie('data')), { maxLength: 4 }).map(Object.fromEntries),
  ),
}));

test('any data reads back the same, as YAML 1.2 and as YAML 1.1', () => {
  const roundTrip = fc.property(awkward, data, (key, value) => {
    const record = Object.fromEntries([[key, value]]);
    const stored = Buffer.from(toYaml(record)).toString();
    expect(JSON.stringify(fromStoredYaml(stored))).toBe(JSON.stringify(record));
    expect(JSON.stringify(parse(stored, { version: '1.1' }))).toBe(JSON.stringify(record));
  });
  fc.assert(roundTrip, { seed: 1, numRuns: 4000 });
});

test('any stored capsule imports as itself', async () => {
  const roundTrip = fc.asyncProperty(awkward, data, async (signature, value) => {
    const capsule = { ...wren, meta: { ...wren.meta, signature }, extensions: { value } };
    const draft = await importFile('capsule.yaml', toYaml(capsule));
    expect(JSON.stringify(draft.capsule)).toBe(JSON.stringify(capsule));
  });
  await fc.assert(roundTrip, { seed: 1, numRuns: 400 });
});

test('prose stays a block, for the sake of git diff', () => {
  expect(toYaml({ text: 'One.\n\nTwo.' })).toBe('text: |-\n  One.\n\n  Two.\n');
});
