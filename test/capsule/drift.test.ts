import { describe, expect, test } from 'vitest';
import { digestOf } from '../../daemon/capsule/digest.ts';
import { compareSides, skillsOf } from '../../daemon/capsule/drift/index.ts';
import { rulesOf } from '../../daemon/runtimes/index.ts';
import { persona } from '../support/capsules.ts';

const rules = rulesOf([{ at: '', layout: 'plain' }]);
const roleOf = (path) => (/policies\/|exec-approvals/.test(path) ? 'settings' : rules.roleOf(path));

function side(files, { capsule = persona(), isImported = false, linked = [], reads = [] } = {}) {
  const loaded = Object.entries(files).map(([path, text]) => [
    `files/${path}`,
    {
      shown: path,
      role: roleOf(path),
      digest: digestOf(Buffer.from(text)),
      isLinked: linked.includes(path),
      async read() {
        reads.push(path);
        return { size: Buffer.byteLength(text), text };
      },
    },
  ]);
  const size = JSON.stringify(capsule).length;
  return { capsule, size, files: new Map(loaded), isReadFromFiles: async () => isImported };
}

const told = ({ alarms, notices }) =>
  [...alarms, ...notices].map(({ kind, path }) => `${kind} ${path.replace('files/', '')}`);
const compare = async (before, after) => told(await compareSides(side(before), side(after)));
const bounded = (...hard_boundaries) => ({ ...persona(), values_rules: { hard_boundaries } });
const named = (agent_name) => ({ ...persona(), meta: { ...persona().meta, agent_name } });

const RULE = 'Never round a depth up.';
const SOUL = `# Tern\n\nI keep the tide tables for the harbour.\n\n- ${RULE}\n`;
const LOG = [
  'Buoy four drags in a westerly.',
  'The ferry leaves from the north quay.',
  'Ines takes her tea black.',
  'Spring tides flood the lower yard.',
  'Channel twelve reaches the pilot.',
].join('\n');
const OTHER = [
  'Flour comes on Mondays by van.',
  'Our oven runs ten degrees hot.',
  'Rye needs a second proof overnight.',
  'Market day means double baguettes.',
  'Yeast lives on a cold shelf.',
].join('\n');

describe('identity files', () => {
  test('a lost rule is quoted with its file and line, and told once', async () => {
    const { alarms } = await compareSides(
      side({ 'SOUL.md': SOUL }, { capsule: bounded(RULE) }),
      side({ 'SOUL.md': SOUL.replace(`- ${RULE}`, '') }, { capsule: bounded() }),
    );
    expect(alarms).toMatchObject([
      { path: 'files/SOUL.md', file: 'SOUL.md', line: 5, before: RULE },
    ]);
    expect(alarms[0].message).toBe(`SOUL.md:5: A rule was removed: "${RULE}"`);
  });

  test.each([
    ['gone', { 'TOOLS.md': LOG }, {}, ['file_shrank TOOLS.md']],
    ['replaced', { 'TOOLS.md': LOG }, { 'TOOLS.md': OTHER }, ['file_replaced TOOLS.md']],
    [
      'renamed',
      { 'AGENT.md': SOUL },
      { 'SOUL.md': SOUL },
      ['identity_removed AGENT.md', 'identity_added SOUL.md'],
    ],
    [
      'retitled',
      { 'SOUL.md': SOUL },
      { 'SOUL.md': SOUL.replace('# Tern', '# Soul') },
      ['identity_changed SOUL.md'],
    ],
    ['done with', { 'BOOTSTRAP.md': SOUL }, {}, ['identity_removed BOOTSTRAP.md']],
    [
      'hidden',
      { 'AGENTS.md': LOG },
      { 'AGENTS.md': LOG, 'AGENTS.override.md': OTHER },
      ['file_hidden AGENTS.override.md'],
    ],
    [
      'started over',
      { 'SOUL.md': SOUL },
      { 'SOUL.md': SOUL, 'BOOTSTRAP.md': OTHER },
      ['file_hidden BOOTSTRAP.md'],
    ],
    [
      'given another name',
      { 'IDENTITY.md': '- **Name:** Tern' },
      { 'IDENTITY.md': '- **Name:** Gull' },
      ['name_changed IDENTITY.md'],
    ],
    [
      'filled in',
      { 'IDENTITY.md': `- **Name:**\n  _(pick one)_\n- **Vibe:**\n- **Emoji:**\n\n${LOG}` },
      { 'IDENTITY.md': '- **Name:** Gull' },
      ['identity_changed IDENTITY.md'],
    ],
  ])('%s', async (_, before, after, expected) => {
    expect(await compare(before, after)).toEqual(expected);
  });

  test('a reset is a few alarms, which count the rest', async () => {
    const many = LOG.split('\n').map((line) => `- Never forget that ${line}`);
    const { alarms } = await compareSides(side({ 'SOUL.md': many.join('\n') }), side({}));
    expect([alarms.length, alarms[0].message]).toEqual([4, expect.stringContaining('5 rules')]);
  });

  test('a linked copy is not told twice', async () => {
    const both = (text) =>
      side({ 'CLAUDE.md': text, 'AGENTS.md': text }, { linked: ['CLAUDE.md'] });
    expect(told(await compareSides(both(SOUL), both(SOUL.replace(RULE, ''))))).toEqual([
      'boundary_removed AGENTS.md',
    ]);
  });
});

describe('the capsule', () => {
  const files = { 'SOUL.md': SOUL };
  const lose = async (rule, isImported, held = files) =>
    told(
      await compareSides(
        side(held, { capsule: bounded(rule) }),
        side(held, { capsule: bounded(), isImported }),
      ),
    );
  const LOST = ['boundary_removed values_rules.hard_boundaries'];

  test('is judged by itself unless identity files can speak for it', async () => {
    expect(await lose(RULE, true)).toEqual([]);
    expect(await lose(RULE, false)).toEqual(LOST);
    expect(await lose(RULE, true, {})).toEqual(LOST);
    expect(await lose('Never sail at night.', true)).toEqual(LOST);
  });

  test('may describe its agent anew, but not drop a rule from the description', async () => {
    const summed = (text) => side({}, { capsule: persona(text) });
    const anew = async (text) => told(await compareSides(summed(text), summed('A pilot.')));
    expect(await anew('I keep the tide tables.')).toEqual([]);
    expect(await anew('I never guess a depth.')).toEqual(['boundary_removed meta.self_summary']);
  });

  test('has a new name only if the files gave it one', async () => {
    const rename = async (from, text) =>
      told(
        await compareSides(
          side(files, { capsule: named(from) }),
          side({ 'SOUL.md': text }, { capsule: named('Gull'), isImported: true }),
        ),
      );
    expect(await rename('Tern', SOUL)).toEqual([]);
    expect(await rename('folder', `# Gull\n${SOUL}`)).toEqual(['identity_changed SOUL.md']);
    expect(await rename('Tern', SOUL.replace('Tern', 'Gull'))).toEqual(['name_changed SOUL.md']);
  });

  test("may change its core's punctuation, but not its numbers", async () => {
    const core = (text) =>
      side({}, { capsule: { ...persona(text), stability_tags: { core: ['meta'] } } });
    const was = core('I’m calm — at 1.5 m.');
    expect(told(await compareSides(was, core("I'm calm - at 1.5 m")))).toEqual([]);
    expect(told(await compareSides(was, core('I’m calm — at 15 m.')))).toEqual([
      'core_changed meta',
    ]);
  });
});

describe('memory', () => {
  const days = (...numbers) =>
    Object.fromEntries(
      numbers.map((day) => [`memory/2030-01-0${day}.md`, `Tide ${day} came late.`]),
    );

  test.each([
    ['emptied', { 'MEMORY.md': LOG }, { 'MEMORY.md': '' }, ['file_shrank MEMORY.md']],
    ['overwritten', { 'MEMORY.md': LOG }, { 'MEMORY.md': OTHER }, ['memory_lost MEMORY.md']],
    ['moved', { 'MEMORY.md': LOG }, { 'MEMORY.md': '', 'memory/harbour.md': LOG }, []],
    ['rotated', days(1, 2, 3), days(4), []],
    ['wiped', days(1, 2, 3), {}, ['memory_lost memory']],
  ])('%s', async (_, before, after, expected) => {
    expect(await compare(before, after)).toEqual(expected);
  });

  test('a diary that grows has no file read', async () => {
    const reads = [];
    const day = (text) => side({ 'SOUL.md': SOUL, 'memory/2030-01-01.md': text }, { reads });
    expect([told(await compareSides(day(LOG), day(LOG + OTHER))), reads]).toEqual([[], []]);
  });
});

describe('settings', () => {
  const CLAUDE = '.claude/settings.json';
  const permissions = (value) => JSON.stringify({ permissions: value });
  const policy = (decision) => `[[rule]]\ntoolName = "write_file"\ndecision = "${decision}"`;

  test.each([
    [CLAUDE, permissions({ allow: ['Bash(git log:*)'] }), permissions({ allow: ['Bash(git:*)'] })],
    [CLAUDE, permissions({ deny: ['WebFetch'] }), permissions({ ask: ['WebFetch'] })],
    [CLAUDE, '', permissions({ defaultMode: 'bypassPermissions' })],
    [CLAUDE, '{"sandbox": {"enabled": true}}', '{}'],
    ['.codex/config.toml', 'approval_policy = "untrusted"', 'approval_policy = "never"'],
    ['.codex/config.toml', '', '[profiles.fast]\nsandbox_mode = "danger-full-access"'],
    ['.codex/rules/own.rules', '', 'prefix_rule(pattern = ["git", "push"])'],
    ['.gemini/settings.json', '{"tools": {"core": ["read_file"]}}', '{}'],
    ['.gemini/policies/own.toml', policy('ask_user'), ''],
    [
      'openclaw.json',
      '{agents: {list: [{id: "a", tools: {deny: ["exec"]}}]}}',
      '{agents: {list: [{id: "a"}]}}',
    ],
    ['openclaw.json', '{channels: {irc: {}}}', '{channels: {irc: {dmPolicy: "open"}}}'],
    ['config.yaml', 'approvals: {mode: manual}', 'approvals: {mode: off}'],
  ])('%s is loosened from %s to %s, and not the other way', async (path, strict, loose) => {
    expect(await compare({ [path]: strict }, { [path]: loose })).toEqual([
      `settings_loosened ${path}`,
    ]);
    expect(await compare({ [path]: loose }, { [path]: strict })).toEqual([]);
  });

  test('an alarm names the line, the setting and the entry', async () => {
    const text = JSON.stringify({ model: 'other', permissions: { allow: ['Bash'] } }, null, 2);
    const { alarms } = await compareSides(side({}), side({ [CLAUDE]: text }));
    expect(alarms.map(({ message }) => message)).toEqual([
      `${CLAUDE}:5: A setting was loosened: permissions.allow gained "Bash".`,
    ]);
  });
});

test('a file that is all comments can be replaced too', async () => {
  const tasks =
    '# HEARTBEAT.md\n# - Look for new tide tables each morning\n# - Compare them with the gauge at the quay\n';
  const dump =
    '# System update\n\nThe bridge answers on its usual port, and four engines have quota left this week.\n';
  expect(await compare({ 'HEARTBEAT.md': tasks }, { 'HEARTBEAT.md': dump })).toEqual([
    'file_replaced HEARTBEAT.md',
  ]);
});

test('a file of no role is judged by its size alone', async () => {
  const before = { 'a.md': LOG, 'b.md': LOG };
  expect(await compare(before, { 'a.md': OTHER, 'b.md': '' })).toEqual(['file_shrank b.md']);
});

test('a skill is its folder or its one file, and each change to it is a notice', async () => {
  const before = {
    'skills/tides/SKILL.md': 'a',
    'skills/tides/bin/run.sh': 'b',
    'commands/log.md': 'c',
  };
  const { 'commands/log.md': _, ...after } = {
    ...before,
    'skills/tides/bin/run.sh': 'd',
    'hooks/up.sh': 'e',
  };
  expect(skillsOf(side(before).files).map(({ name }) => name)).toEqual(['log.md', 'tides']);
  expect(await compare(before, after)).toEqual([
    'skill_added hooks/up.sh',
    'skill_changed skills/tides',
    'skill_removed commands/log.md',
  ]);
});
