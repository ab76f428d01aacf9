import JSON5 from 'json5';
import { describe, expect, test } from 'vitest';
import { isRelocatable, relocate, surveyFolder } from '../../daemon/runtimes/index.ts';
import { HOME, judge, machineWith, placesOf } from './machine.ts';

const STATE = `${HOME}/.openclaw`;
const CONFIG = `// Ada's "agents": { at home }
{
  agents: {
    entries: {
      main: { workspace: '${STATE}/workspace', /* hers, */ agentDir: "${STATE}/agents/main/agent" },
      "kim": { skills: ['a', 'b'], workspace: '~/desk/kim' },
    },
  },
  notes: { workspace: '${STATE}/workspace', url: 'https://example.org/a' },
}\r\n`;
const installed = machineWith([
  ['~/.openclaw/openclaw.json', CONFIG],
  '~/.openclaw/workspace/SOUL.md',
  '~/desk/kim/AGENTS.md',
  '/srv/clone/SOUL.md',
  '/srv/clone/IDENTITY.md',
]);

describe('a home', () => {
  const expected = {
    'openclaw.json': 'settings',
    'cron/jobs.json': 'settings',
    'hooks/save/handler.js': 'skills',
    'agents/main/agent/workshop-skills/a/SKILL.md': 'skills',
    'workspace/SOUL.md': 'identity',
    'workspace/logs/day.txt': 'other',
    'agents/main/agent/auth-profiles.json': 'credentials',
    'agents/main/sessions/': 'transcript',
    'agents/kim/': 'agent',
    'workspace-kim/': 'agent',
    'logs/': 'cache',
  };

  test.each([STATE, '/srv/copy'])('at %s is its default agent and what all share', (root) => {
    expect(judge(root, expected, { 'openclaw.json': CONFIG })).toEqual(expected);
  });

  test('is still saved when its settings are broken', () => {
    expect(judge(STATE, expected, { 'openclaw.json': '{ agents: [' })).toEqual(expected);
  });

  test('reads its capsule from the workspace, and names the other agents', () => {
    const { mounts, others } = surveyFolder(STATE, installed);
    expect(mounts.at(-1)).toEqual({ at: 'workspace', layout: 'openclaw/workspace' });
    expect(others).toEqual([`${HOME}/desk/kim`]);
  });

  test('takes the default agent from the older list', () => {
    const list = [{ id: 'main' }, { id: 'Kim', default: true, workspace: `${STATE}/k` }];
    const settings = ['~/.openclaw/openclaw.json', JSON.stringify({ agents: { list } })];
    const { mounts } = surveyFolder(STATE, machineWith([settings]));
    expect(mounts.map(({ at }) => at)).toEqual(['agents/kim', '', 'k']);
  });
});

describe('a workspace', () => {
  test('that the settings list has its places, wherever it lies', () => {
    expect(placesOf(surveyFolder(`${HOME}/desk/kim`, installed))).toEqual([
      `${STATE} (shared)`,
      `${HOME}/.agents/skills (shared)`,
      `${STATE}/agents/kim/agent/workshop-skills`,
    ]);
  });

  test("of another installation has that one's, and not the user's skills", () => {
    const machine = machineWith([], { OPENCLAW_STATE_DIR: '/data' });
    expect(placesOf(surveyFolder('/data/workspace-kim', machine))).toEqual([
      '/data (shared)',
      '/data/agents/kim/agent/workshop-skills',
    ]);
  });

  test('that no installation knows has none, until the owner names the runtime', () => {
    expect(surveyFolder('/srv/clone', installed).places).toEqual([]);
    expect(surveyFolder('/srv/clone', installed, 'openclaw').places).toHaveLength(3);
  });
});

describe('relocating the settings', () => {
  const file = { mounts: [{ at: '', layout: 'openclaw/state' }], path: 'openclaw.json' };
  const move = (from, to) => ({
    from: { home: HOME, folder: from },
    to: { home: '/Users/kim', folder: to },
  });

  test("changes the agents' paths and no other byte", () => {
    expect(relocate(file, CONFIG, undefined, move(`${STATE}/workspace`, '/new/$& "a"'))).toBe(
      CONFIG.replace(`'${STATE}/workspace'`, () => '"/new/$& \\"a\\""').replace(
        `${STATE}/agents`,
        '/Users/kim/.openclaw/agents',
      ),
    );
  });

  test('leaves two agents right when they are restored one after the other', () => {
    const first = relocate(file, CONFIG, undefined, move(`${STATE}/workspace`, '/new/a'));
    const second = relocate(file, CONFIG, first, move(`${HOME}/desk/kim`, '/new/b'));
    const { main, kim } = JSON5.parse(second).agents.entries;
    expect([main.workspace, kim.workspace]).toEqual(['/new/a', '/new/b']);
  });

  test("moves a home's default agent with it, whatever the live settings say", () => {
    const stored = `{agents: {list: [{id: 'a', workspace: '${STATE}/w'}, {id: 'b', workspace: '${STATE}/x'}]}}`;
    const live = "{agents: {list: [{id: 'b', workspace: '/b'}, {id: 'a', workspace: '/a'}]}}";
    const { list } = JSON5.parse(relocate(file, stored, live, move(STATE, '/new'))).agents;
    expect(list.map(({ workspace }) => workspace)).toEqual(['/new/w', '/b']);
  });

  test('leaves broken settings, and every other file, as they are', () => {
    const other = { ...file, path: 'skills/a/openclaw.json' };
    const moved = move(STATE, '/new');
    expect([isRelocatable(file), isRelocatable(other)]).toEqual([true, false]);
    expect(relocate(other, CONFIG, undefined, moved)).toBe(CONFIG);
    expect(relocate(file, `${CONFIG}}`, undefined, moved)).toBe(`${CONFIG}}`);
  });
});
