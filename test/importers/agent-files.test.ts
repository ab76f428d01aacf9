import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { renderPrompt } from '../../daemon/capsule/prompt.ts';
import { importFile, publicText, refusalOf } from './fixtures.ts';
import { eliza, lettaBundle, lettaFlat, persona } from './sources.ts';

const json = JSON.stringify;

describe('Letta', () => {
  test.each([
    ['flat', json(lettaFlat)],
    ['a bundle', json(lettaBundle)],
    ['flat and encoded twice', json(json(lettaFlat))],
    ['a bundle encoded twice', json(json(lettaBundle))],
  ])('reads a file that is %s', async (_shape, text) => {
    const draft = await importFile('export.txt', text);
    expect(draft).toMatchObject({ format: 'letta', files: [] });
    expect(draft.capsule).toMatchObject({
      meta: { agent_name: 'wren', self_summary: 'I am Wren. I keep the tide tables.' },
      relationship_model: { user_relationship: 'PRIVATE: the skipper sails at dawn.' },
      memory_anchors: { event_anchors: [{ label: 'moorings' }] },
      skills_capabilities: { items: [{ name: 'sound', description: 'Reads a depth.' }] },
    });
    expect(json(draft)).not.toContain('NEVER');
    expect(publicText(draft.capsule)).not.toContain('PRIVATE');
    expect(draft.dropped.join('\n')).toMatch(/messages.*tools.*environment_variables.*llm_config/s);
  });

  test('takes the agent that is named, and lists the others', async () => {
    const draft = await importFile('a.af', json(lettaBundle), { agent: 'night-watch' });
    expect(draft.capsule.meta.self_summary).toBe('I keep the night watch.');
    expect(draft.dropped[0]).toContain('other agents (wren)');
    const error = await refusalOf(importFile('a.af', json(lettaBundle), { agent: 'cook' }));
    expect(error.details.hint).toBe('It has: wren, night_watch.');
  });

  test('a file that is cut short is refused, and not captured as prose', async () => {
    const error = await refusalOf(importFile('', json(json(lettaFlat)).slice(0, -40)));
    expect(error.message).toMatch(/^pasted text:1: /);
  });
});

test('an ElizaOS character leaves its settings and secrets behind', async () => {
  const draft = await importFile('a.json', json(eliza));
  expect(draft).toMatchObject({ format: 'eliza', files: [] });
  expect(draft.capsule).toMatchObject({
    meta: { agent_name: 'Wren', self_summary: 'Keeps the tide tables.\nHums.' },
    traits: { items: [{ name: 'patient' }] },
    values_rules: { hard_boundaries: ['Never guess a depth.'] },
    communication_style: {
      preferences: ['Be brief.', 'In posts: No hashtags.'],
      examples: ['User: High water?\nWren: At noon. (action: LOOK_UP)'],
    },
    extensions: { eliza: { plugins: ['tides'] } },
  });
  expect(renderPrompt(draft.capsule, 'plain_text')).toMatch(
    /spreadsheet.*charts.*metres.*wrennie/s,
  );
  expect(json(draft)).not.toContain('NEVER');
  expect(publicText(draft.capsule)).not.toContain('PRIVATE');
  const subjects = draft.dropped.map((sentence) => sentence.split(':')[0]);
  expect(subjects).toEqual(['settings', 'secrets', 'twitterProfile.password', 'knowledge']);
});

test.each([
  ['a.json', json(persona)],
  ['a.yaml', stringify(persona)],
  ['', stringify(persona)],
  ['', `\`\`\`json\n${json(persona)}\n\`\`\`\n`],
  ['a.json', `// Exported by hand\n${json(persona)}`],
])('reads a persona named "%s"', async (name, text) => {
  expect(await importFile(name, text)).toMatchObject({
    format: 'persona',
    needs_review: ['recovery.instructions'],
    capsule: {
      meta: { agent_name: 'Wren', self_summary: 'Keeps the tide tables.' },
      memory_anchors: { identity_anchors: [{ content: 'home port: PRIVATE inlet' }] },
      skills_capabilities: { items: [{ name: 'pilotage', description: 'Estuaries; Bars' }] },
      communication_style: {
        summary: 'tone: Dry',
        examples: ['Mind the sandbank.', 'Q: High water?\nA: At noon.'],
      },
    },
  });
});

test.each(['007', '1.10', '2026-01-02'])('a persona named %s keeps that name', async (name) => {
  const { capsule } = await importFile('a.yaml', `name: ${name}\nlanguage_style: Dry\n`);
  expect(capsule.meta.agent_name).toBe(name);
});

test('a name is one line of plain text', async () => {
  const text = json({ ...eliza, name: '\u001b[32mWren\u001b[0m\nPilot\0' });
  expect((await importFile('a.json', text)).capsule.meta.agent_name).toBe('Wren Pilot');
});

describe('other JSON and YAML', () => {
  const prompt = 'Keep the tide tables.';

  test.each([
    [{ name: 'Wren', instructions: prompt, harbour: { berth: 'Fourteen' } }],
    [{ agent_name: 'Wren', system_prompt: prompt, berth: 'Fourteen' }],
    [{ meta: { title: 'Wren', tags: ['Fourteen'] }, config: { systemRole: prompt } }],
    [{ Wren: { role: 'Pilot', goal: prompt, backstory: 'Fourteen years at sea.' } }],
    [{ berth: 'Fourteen', agents: [{ name: 'Wren', prompt }] }],
    [[{ name: 'Wren', params: { system: prompt }, berth: 'Fourteen' }]],
  ])('keeps all the text of %j', async (data) => {
    const { format, capsule, dropped } = await importFile('a.yaml', stringify(data));
    expect([format, capsule.meta.agent_name, dropped]).toEqual(['json', 'Wren', []]);
    expect(renderPrompt(capsule, 'plain_text')).toContain(prompt);
    expect(renderPrompt(capsule, 'plain_text')).toContain('Fourteen');
  });

  test('leaves out credentials and chats, and the file that holds them', async () => {
    const history = ['user', 'assistant'].map((role) => ({ role, content: 'NEVER said' }));
    const data = { name: 'Wren', prompt, llm: { apiKey: 'NEVER' }, history, user: 'PRIVATE' };
    const draft = await importFile('a.json', json(data));
    expect(draft.files).toEqual([]);
    expect(draft.dropped).toHaveLength(2);
    expect(json(draft)).not.toContain('NEVER');
    expect(publicText(draft.capsule)).not.toContain('PRIVATE');
  });

  test.each([
    [{ name: 'tides', description: 'Tables.', dependencies: { prompt: '^1.0.0' } }],
    [{ name: 'tides', version: '1.0.0', description: 'Tables.' }],
    [{ compilerOptions: { strict: true } }],
    [[{ role: 'user', content: 'High water?' }]],
  ])('refuses %j as unrelated', async (data) => {
    const error = await refusalOf(importFile('a.json', json(data)));
    expect(error.message).toBe('a.json:1: is not a capsule, and does not describe an agent');
  });

  test.each([
    [{ meta: { agent_name: 'Wren' }, personality: 'dry' }, 'meta.self_summary'],
    [
      { schema_version: 1, meta: { name: 'Wren' }, communication_style: { summary: 'Dry.' } },
      'meta.agent_name',
    ],
    [{ agent_name: 'Wren', description: 'Tides.', boundaries: ['No.'] }, 'self_summary'],
  ])('reports the mistake in the capsule %j', async (data, path) => {
    expect((await refusalOf(importFile('a.json', json(data)))).message).toContain(
      `${path}: is required`,
    );
  });
});
