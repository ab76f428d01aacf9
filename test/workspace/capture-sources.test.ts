import fs from 'node:fs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { toYaml } from '../../daemon/capsule/yaml.ts';
import { readSource } from '../../daemon/workspace/source.ts';
import { persona } from '../support/capsules.ts';
import { kinds, owner, SESSION, soul, within } from './owner.ts';

const agent = (name, files = {}) => ({ 'SOUL.md': soul(name), 'memory/may.md': name, ...files });

describe('one folder', () => {
  test('is one version, even a folder of memories', async () => {
    const kim = owner(within('memory', { 'MEMORY.md': '- [Tabs](tabs.md)', 'tabs.md': 'Tabs.' }));
    expect(await kim.save('memory')).toMatchObject({ captured: ['MEMORY.md', 'tabs.md'] });
  });

  test("that has lost its SOUL.md is still an agent's own, scripts and all", async () => {
    const files = { 'AGENTS.md': 'Be brief.', 'HEARTBEAT.md': 'Check.', 'tide.py': 'print(1)' };
    expect((await owner(within('ws', files)).save('ws')).captured).toEqual(Object.keys(files));
  });

  test('leaves another agent to itself, and keeps a mere persona', async () => {
    const desk = { 'SOUL.md': soul('Desk'), 'MEMORY.md': 'Busy.' };
    const ada = owner({
      ...within('ws', agent('Ada')),
      ...within('ws/team/kim', agent('Kim')),
      ...within('ws/desk', desk),
    });
    const first = await ada.save('ws');
    expect(kinds(first.skipped)).toEqual({ 'team/kim/': 'agent' });
    expect(first.stderr).toContain('`capsule snapshot ws/team/kim/` saves it');
    await ada.save('ws/desk');
    const second = await ada.save('ws');
    expect([second.status, second.captured]).toEqual([0, ['SOUL.md', 'memory/may.md']]);
  });

  test("may be a backup that holds its agent deep down, beside another runtime's settings", async () => {
    const ada = owner({
      'backup/inventory.yml': 'hosts: [a]',
      'backup/RESTORE.md': '# How to restore\n\nCopy it all back.\n',
      ...within('backup/hosts/a/claw', agent('Ada')),
      'backup/hosts/a/hermes/config.yaml': 'toolsets: []\npassword: plain-words\n',
    });
    const { agent: slug, captured, masked } = await ada.save('backup');
    expect([slug, captured.length]).toEqual(['ada', 5]);
    expect(masked).toMatchObject([{ path: 'hosts/a/hermes/config.yaml' }]);
  });

  test("may be a copy of a user's home, with instructions beside the runtime's folder", async () => {
    const ada = owner({
      'copy/CLAUDE.md': 'Be brief.',
      'copy/.openclaw/agents/main/sessions/a.jsonl': SESSION,
      ...within('copy/.openclaw/workspace', agent('Ada')),
    });
    expect(await ada.save('copy')).toMatchObject({
      agent: 'ada',
      captured: ['.openclaw/workspace/SOUL.md', '.openclaw/workspace/memory/may.md', 'CLAUDE.md'],
    });
  });

  test('that has a capsule file beside an agent is both of them', async () => {
    const files = { 'all/tern.yaml': toYaml(persona()), ...within('all/ada', agent('Ada')) };
    const each = await owner(files).capsule.json('snapshot', 'all', '--yes');
    expect(each.map(({ agent }) => agent)).toEqual(['tern', 'ada']);
  });

  test('of several agents is each of them, or all in one if its owner names it', async () => {
    const fleet = { ...within('all/workspace', agent('Ada')), ...within('all/kim', agent('Kim')) };
    const each = await owner(fleet).capsule.json('snapshot', 'all', '--yes');
    expect(each.map(({ agent }) => agent)).toEqual(['kim', 'ada']);
    expect((await owner(fleet).save('all', '--agent', 'fleet')).captured).toHaveLength(4);
  });
});

describe('two sources with one name', () => {
  test('have a history each, even when they are alike', async () => {
    const ada = owner({ ...within('a', agent('Ada')), ...within('b', agent('Ada')) });
    const slugs = [];
    for (const folder of ['a', 'b', 'a', 'b']) slugs.push((await ada.save(folder)).agent);
    expect(slugs).toEqual(['ada', 'ada-2', 'ada', 'ada-2']);
  });

  test('do not merge once the first is gone', async () => {
    const other = { 'SOUL.md': `${soul()}- Never sail.\n`, 'MEMORY.md': 'Another life.' };
    const ada = owner(within('a', agent('Ada')));
    await ada.save('a');
    fs.rmSync(ada.at('a'), { recursive: true });
    ada.write(within('b', other));
    expect((await ada.save('b')).agent).toBe('ada-2');
  });

  test('do not merge when one takes the path that the other has left', async () => {
    const ada = owner(within('a', agent('Ada')));
    await ada.save('a');
    fs.renameSync(ada.at('a'), ada.at('b'));
    expect((await ada.save('b')).agent).toBe('ada');
    ada.write(within('a', agent('Ada')));
    expect((await ada.save('a')).agent).toBe('ada-2');
  });
});

describe('the file index', () => {
  afterEach(() => vi.restoreAllMocks());

  function indexed() {
    const ada = owner(within('ws', agent('Ada', { 'data.txt': 'one' })));
    const digest = async () => {
      const { captured } = await readSource(ada.at('ws'), { home: ada.home });
      return captured.files.find(({ path }) => path === 'data.txt').digest;
    };
    return { ada, digest, file: ada.at('ws/data.txt') };
  }

  test('spares reading a file that has not changed, and sees one whose time was set back', async () => {
    const { digest, file } = indexed();
    fs.utimesSync(file, 1000, 1000);
    const now = Date.now;
    vi.spyOn(Date, 'now').mockImplementation(() => now() + 60_000);
    const before = await digest();
    const opened = vi.spyOn(fs, 'openSync');
    expect(await digest()).toBe(before);
    expect(opened.mock.calls.map(([path]) => path)).not.toContain(file);
    const { ctimeMs } = fs.statSync(file);
    while (fs.statSync(file).ctimeMs === ctimeMs) {
      fs.writeFileSync(file, 'two');
      fs.utimesSync(file, 1000, 1000);
    }
    expect(await digest()).not.toBe(before);
  });

  test('sees an edit within one tick of a coarse clock', async () => {
    const { digest, file } = indexed();
    const [stats, lstat] = [fs.lstatSync(file), fs.lstatSync];
    vi.spyOn(fs, 'lstatSync').mockImplementation((path) => (path === file ? stats : lstat(path)));
    vi.spyOn(Date, 'now').mockReturnValue(stats.ctimeMs + 1000);
    const before = await digest();
    fs.writeFileSync(file, 'two');
    expect(await digest()).not.toBe(before);
  });
});
