import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { toYaml } from '../../daemon/capsule/yaml.ts';
import { readSource } from '../../daemon/workspace/source.ts';
import { importFolder, refusalOf } from './fixtures.ts';

const SOUL = '# Soul\n\nI keep the tide tables.\n';

function folderWith(paths: string[]): string {
  const root = mkdtempSync(join(tmpdir(), 'capsule-source-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const path of paths) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), path);
  }
  return root;
}

test('the text of each file reaches only its own section', async () => {
  const page = (mark: string): string => `# ${mark}\n\n- Name: ${mark}\n\n## Tone\n\n${mark}\n`;
  const { capsule } = await importFolder({
    'SOUL.md': SOUL,
    'IDENTITY.md': '- **Name:** Wren\n- **Emoji:** 🐦\n',
    'USER.md': page('OWNER'),
    'memories/USER.md': page('OWNER'),
    'MEMORY.md': page('DIARY'),
    'memory/2026-01-02.md': page('DIARY'),
    'AGENTS.md': `${page('SETUP')}\n## Red lines\n\n- Never guess.\n`,
    'TOOLS.md': page('SETUP'),
    'HEARTBEAT.md': page('SETUP'),
    'skills/tides/SKILL.md': '---\nname: tides\ndescription: Reads tables.\n---\nBody',
  });
  const holders = (mark: string): string[] =>
    Object.keys(capsule).filter((key) => JSON.stringify(capsule[key]).includes(mark));
  expect(holders('OWNER')).toEqual(['relationship_model']);
  expect(holders('DIARY')).toEqual(['memory_anchors']);
  expect(holders('SETUP')).toEqual(['notes']);
  expect(capsule).toMatchObject({
    meta: { agent_name: 'Wren', self_summary: 'I keep the tide tables.', signature: '🐦' },
    values_rules: { hard_boundaries: ['Never guess.'] },
    skills_capabilities: { items: [{ name: 'tides', description: 'Reads tables.' }] },
  });
});

test('a folder that arrives whole is held to the same rules', async () => {
  const draft = await importFolder({ 'SOUL.md': SOUL, '.env': 'x', '../up.md': 'x' });
  expect(draft.files?.map((file) => file.path)).toEqual(['SOUL.md']);
  expect(draft.dropped).toHaveLength(2);
});

test('a large workspace gives a small capsule with the latest memories', async () => {
  const files: Record<string, string> = { 'SOUL.md': SOUL, 'MEMORY.md': 'x\n'.repeat(600_000) };
  for (let day = 1000; day < 2000; day++) {
    files[`memory/${day}.md`] = `Day ${day}. ${'Calm water. '.repeat(200)}`;
    files[`skills/s${day}/SKILL.md`] = `---\ndescription: ${'Knots. '.repeat(200)}\n---\n`;
  }
  const { capsule, dropped, files: captured } = await importFolder(files);
  expect(Buffer.byteLength(toYaml(capsule))).toBeLessThan(1024 * 1024);
  expect(capsule.memory_anchors?.event_anchors?.[0]?.content).toContain('Day 1999');
  expect(captured).toHaveLength(2002);
  expect(dropped.join('\n')).toMatch(/MEMORY\.md.*no room/);
});

test('a file that cannot be decoded is still captured', async () => {
  const bytes = new Uint8Array([0, 0, 0, 1, 2]);
  const draft = await importFolder({ 'SOUL.md': SOUL, 'USER.md': bytes });
  expect(draft.files).toContainEqual({ path: 'USER.md', bytes });
  expect(draft.dropped).toEqual([expect.stringMatching(/^USER\.md: is not text.*captured/)]);
});

test('a folder with no agent in it is refused', async () => {
  const error = await refusalOf(importFolder({ 'README.md': 'Hello.' }));
  expect(error.message).toContain('harbour: is not a workspace');
});

test('reads one file, unless it is missing or holds credentials', async () => {
  const root = folderWith(['SOUL.md', '.env']);
  expect((await readSource(join(root, 'SOUL.md'))).source).toMatchObject({
    name: 'SOUL.md',
    kind: 'file',
  });
  expect((await refusalOf(readSource(join(root, '.env')))).message).toContain('credentials');
  expect((await refusalOf(readSource(join(root, 'gone.md')))).code).toBe('not_found');
});
