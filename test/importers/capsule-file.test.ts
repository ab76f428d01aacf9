import { expect, test } from 'vitest';
import { locateIssues } from '../../daemon/importers/index.ts';
import { builder, importFile, refusalOf, wren } from './fixtures.ts';

const RECOVERY = 'recovery:\n  instructions: Ask.\n';
const BASE = `${RECOVERY}meta:\n  agent_name: Wren\n  self_summary: Tides.\n`;
const FLAT =
  'agent_name: 47\nself_summary: Tides.\nrecovery_instructions: Ask.\nboundaries:\n- No.\n';

test.each(['a.json', 'a.txt', ''])(
  'JSON named "%s" is a checkpoint with no files',
  async (name) => {
    for (const capsule of [wren, builder]) {
      expect(await importFile(name, JSON.stringify(capsule, null, '\t'))).toEqual({
        format: 'capsule',
        capsule,
        files: undefined,
        needs_review: [],
        dropped: [],
        snapshot_type: 'checkpoint',
      });
    }
  },
);

test('the flat form is an import', async () => {
  expect(await importFile('a.yaml', FLAT)).toMatchObject({
    snapshot_type: 'import',
    capsule: { meta: { agent_name: '47' }, values_rules: { hard_boundaries: ['No.'] } },
  });
});

test.each(['007', '1.10', '2026-01-02', '12:30', '0x1F', 'true', 'no', '.inf'])(
  'signature: %s stays as typed',
  async (typed) => {
    const { capsule } = await importFile('a.yaml', `${BASE}  signature: ${typed}\n`);
    expect(capsule.meta.signature).toBe(typed);
  },
);

test('null means absent, except in free-form data', async () => {
  const rest = '  signature:\ntraits: null\nvalues_rules: {principles: [a, ~]}\nextensions: {x: ~}';
  expect((await importFile('a.yaml', BASE + rest)).capsule).toStrictEqual({
    recovery: { instructions: 'Ask.' },
    meta: { agent_name: 'Wren', self_summary: 'Tides.' },
    values_rules: { principles: ['a'] },
    extensions: { x: null },
  });
});

test('aliases and merge keys work', async () => {
  const rest = 'extensions:\n  a: &a {x: 1, y: 2}\n  b: {y: 3, <<: *a}\n';
  expect((await importFile('a.yaml', BASE + rest)).capsule.extensions?.b).toEqual({ x: 1, y: 3 });
});

test('a Markdown body is a note, or the summary if there is none', async () => {
  const noted = await importFile('a.md', `---\n${BASE}---\n\nMore.\n`);
  expect(noted.capsule.notes?.items).toEqual([{ content: 'More.' }]);
  const bare = await importFile('a.md', `---\n${RECOVERY}meta: {agent_name: W}\n---\nMore.\n`);
  expect(bare.capsule.meta.self_summary).toBe('More.');
  expect(bare.capsule.notes).toBeUndefined();
});

test.each([
  [
    'a.yaml',
    `${BASE}traits:\n  items:\n    - level: 1\n`,
    'a.yaml:8: traits.items[0].name: is req',
  ],
  ['a.yaml', `${BASE}\tsignature: x\n`, 'a.yaml:6: is indented with a tab'],
  ['a.yaml', `${BASE}  agent_name: Again\n`, 'a.yaml:6: meta.agent_name: is given twice'],
  ['a.yaml', `${BASE}  signature: *star\n`, 'a.yaml:6: meta.signature: starts with *'],
  ['a.yaml', `${BASE}extensions: &a {b: *a}\n`, 'nested more than 32'],
  ['a.yaml', `${BASE}x: ${'['.repeat(20_000)}${']'.repeat(20_000)}`, 'nested'],
  ['a.yaml', '', 'a.yaml:1: is empty'],
  ['a.json', '{\n"meta": {"agent_name": "W"\n"x": 1}}', 'a.json:'],
  ['a.md', `---\n${BASE}  signature: a: b\n---\nBody`, 'a.md:7: has ": " inside unquoted text'],
  ['a.md', `---\n${BASE}\nBody`, 'a.md:1: has front matter that is never closed'],
  ['a.md', '---\nmeta:\n  agent_nmae: W\n---\nBody', 'a.md:2: meta.agent_name: is required'],
  ['a.md', '---js\n{ meta: process.exit(1) }\n---\n', 'code is never run'],
  ['', 'meta:\n  agent_name: "Wren\n', 'pasted text:'],
])('a broken capsule is an error and not prose (%#)', async (name, text, message) => {
  expect((await refusalOf(importFile(name, text))).message).toContain(message);
});

test('refuses an alias bomb and an oversized file', async () => {
  const levels = Array.from(
    { length: 12 },
    (_, n) => `l${n + 1}: &l${n + 1} [${`*l${n},`.repeat(9)}]`,
  );
  const bomb = `${BASE}l0: &l0 x\n${levels.join('\n')}`;
  expect((await refusalOf(importFile('a.yaml', bomb))).message).toContain('expand too far');
  const huge = `${BASE}x: ${'y'.repeat(3_000_000)}`;
  expect((await refusalOf(importFile('a.yaml', huge))).code).toBe('payload_too_large');
});

test("locates the daemon's warnings in sectioned and flat files", () => {
  const lineOf = (path: string, file: string, text: string): number | undefined =>
    locateIssues([{ path, message: 'x' }], file, text)[0]?.line;
  expect(lineOf('capsule.meta.self_summary', 'a.yaml', BASE)).toBe(5);
  expect(lineOf('meta.self_summary', 'a.md', `---\n${BASE}---\n`)).toBe(6);
  expect(lineOf('values_rules.hard_boundaries[0]', 'a.yaml', FLAT)).toBe(5);
  expect(lineOf('traits', 'a.yaml', BASE)).toBeUndefined();
});
