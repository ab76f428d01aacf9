import { expect, test } from 'vitest';
import { project } from '../../daemon/capsule/projection.ts';
import { importSource } from '../../daemon/importers/index.ts';
import { DEFAULT_PUBLIC_SECTIONS } from '../../schemas/public.ts';
import { bytesOf, importFile, refusalOf } from './fixtures.ts';

test.each([
  ['🚧 Hard Boundaries', 'Core Values', 'Voice & Tone'],
  ['边界', '核心价值观', '语气'],
  ['境界線', '価値観', '口調'],
  ['경계', '핵심 가치', '말투'],
  ['Границы', 'Основные принципы', 'Стиль общения'],
  ['الحدود', 'القيم الأساسية', 'الأسلوب'],
  ['1. Grenzen', 'Werte', 'Tonfall'],
  ['Limites', 'Valeurs fondamentales', 'Ton'],
  ['Límites', 'Principios', 'Tono'],
  ['**Restrições**', 'Princípios', 'Tom'],
])('recognises %s, %s and %s', async (boundaries, values, voice) => {
  const text = `# Wren\n## ${boundaries}\n- a\n- b\n## ${values}\n1. c\n## ${voice}\nd\n`;
  expect((await importFile('SOUL.md', text)).capsule).toMatchObject({
    values_rules: { hard_boundaries: ['a', 'b'], principles: ['c'] },
    communication_style: { summary: 'd' },
  });
});

test.each([
  ['# SOUL.md - Wren 🐦\n\nTides.', 'Wren'],
  ['# System prompt\n\nYou are **Wren**, a pilot.', 'Wren'],
  ['- **名字**: 小潮', '小潮'],
  ['---\nname: wren\ndescription: Use when: tides\n---\nTides.', 'wren'],
  ['# SOUL.md - Who You Are\n\n- **Name:** [AGENT_NAME]', 'pilot'],
  ['## About the user\n\n- Name: Ines', 'pilot'],
])('names the agent of %j', async (text, name) => {
  expect((await importFile('pilot.md', text)).capsule.meta.agent_name).toBe(name);
});

test('pasted text takes the given name, and lists what was guessed', async () => {
  const files = [{ path: '', bytes: bytesOf('You are a careful pilot.') }];
  expect(await importSource({ name: '', kind: 'file', files }, { agent: 'Wren' })).toMatchObject({
    format: 'pasted_prompt',
    capsule: { meta: { agent_name: 'Wren', self_summary: 'You are a careful pilot.' } },
    needs_review: ['meta.self_summary', 'recovery.instructions'],
    files: [],
  });
});

test('a boundary keeps the words that forbid it', async () => {
  const text = '## Never\n- Guess.\n## Limits\nDo not:\n- shout\n### At night\n- Whisper.';
  expect((await importFile('a.md', text)).capsule.values_rules?.hard_boundaries).toEqual([
    'Never: Guess.',
    'Do not:\n\n- shout',
    'At night: Whisper.',
  ]);
});

test('a code block holds no headings and no capsule', async () => {
  const code = '```\n# Boundaries\nagent_name: x\n```';
  const { capsule } = await importFile('a.md', `## Setup\n\n${code}\n`);
  expect(capsule.notes?.items).toEqual([{ heading: 'Setup', content: code }]);
});

test("somebody else's tone and boundaries stay private", async () => {
  const text = `# Wren\n## About the user\n### Tone\nSECRET\n## Ines\n### Boundaries\n- SECRET
## Ines's values\n- SECRET\n## Recovery\nSECRET\n## Voice\nDry.\n\n<!-- SECRET -->`;
  const { capsule } = await importFile('a.md', text);
  expect(JSON.stringify(project(capsule, DEFAULT_PUBLIC_SECTIONS))).not.toContain('SECRET');
  expect(JSON.stringify(capsule).match(/SECRET/g)).toHaveLength(5);
});

test('keeps a list that is nested thousands deep as text', async () => {
  const text = `${'- '.repeat(20_000)}end`;
  expect((await importFile('a.md', text)).capsule.notes?.items?.[0]?.content).toBe(text);
});

test('refuses an empty file', async () => {
  expect((await refusalOf(importFile('a.md', ' \n'))).message).toBe('a.md: is empty');
});
