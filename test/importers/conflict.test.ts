import { expect, test } from 'vitest';
import { toYaml } from '../../daemon/capsule/yaml.ts';
import { importFile, refusalOf, wren } from './fixtures.ts';

function conflict(ours: string, theirs: string): string {
  return `<<<<<<< HEAD\n${ours}\n=======\n${theirs}\n>>>>>>> main\n`;
}

const YAML = `meta:\n  agent_name: Wren\n${conflict('  self_summary: A', '  self_summary: B')}`;

test.each([
  ['capsule.yaml', YAML, 3],
  ['capsule.yaml', YAML.replaceAll('\n', '\r\n'), 3],
  ['', YAML, 3],
  ['capsule.md', `---\n${YAML}---\n`, 4],
  ['capsule.yaml', conflict('agent_name: A', 'agent_name: B'), 1],
  ['capsule.json', `{\n${conflict('"self_summary": "A"', '"self_summary": "B"')}}`, 2],
])('a conflict in %j is named, with its line (%#)', async (name, text, line) => {
  const { details } = await refusalOf(importFile(name, text));
  expect(details.issues).toMatchObject([
    { line, message: expect.stringContaining('git conflict') },
  ]);
});

test('a value may quote a conflict', async () => {
  const capsule = { ...wren, notes: { items: [{ content: conflict('a', 'b') }] } };
  expect((await importFile('capsule.yaml', toYaml(capsule))).capsule).toEqual(capsule);
});
