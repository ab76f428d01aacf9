import { expect, test } from 'vitest';
import { tempFolder } from '../support/folders.ts';
import { importFile, importPath } from './fixtures.ts';
import { subagent } from './sources.ts';

test.each([subagent, subagent.replaceAll('\n', '\r\n')])(
  'reads a subagent whose front matter is not YAML (%#)',
  async (text) => {
    const { format, capsule } = await importFile('reader.md', text);
    expect(format).toBe('skill');
    expect(capsule).toMatchObject({
      meta: { agent_name: 'tide-reader', self_summary: 'Use when: a tide is asked for.' },
      values_rules: { hard_boundaries: ['Never guess a depth.'] },
    });
    expect(capsule.notes?.items).toEqual([
      { content: 'You read tide tables.' },
      { heading: 'When to use it', content: expect.stringMatching(/^Examples:.*<\/example>$/s) },
      { heading: 'Tools', content: 'Read, Grep' },
    ]);
  },
);

test('a skill that writes about capsule keys is still a skill', async () => {
  const text = '---\nname: a\ndescription: B.\ntools: [Read, Grep]\n---\nschema_version: is 1.\n';
  const { format, capsule } = await importFile('SKILL.md', text);
  expect(format).toBe('skill');
  expect(capsule.notes?.items).toContainEqual({ heading: 'Tools', content: 'Read, Grep' });
});

test('a skill folder brings its references and scripts', async () => {
  const folder = tempFolder({
    'SKILL.md': subagent,
    'references/bars.md': 'The bar shifts.',
    'scripts/sound.py': 'pass',
    'scripts/.env': 'x',
  });
  const { format, capsule, files } = await importPath(folder);
  expect([format, capsule.meta.agent_name]).toEqual(['skill', 'tide-reader']);
  expect(capsule.notes?.items).toContainEqual({
    heading: 'references/bars.md',
    content: 'The bar shifts.',
  });
  expect(files?.map((file) => file.path)).toEqual([
    'SKILL.md',
    'references/bars.md',
    'scripts/sound.py',
  ]);
});
