import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { noise } from '../support/capsules.ts';
import { readTree, tempFolder } from '../support/folders.ts';
import { kinds, owner, SESSION, SQLITE, soul, within } from './owner.ts';

const workspace = (files = {}) => within('ws', { 'SOUL.md': soul(), ...files });
const keyStore = () => JSON.stringify({ access_token: noise(40), refresh_token: noise(40, 'b') });

describe("an agent's own workspace", () => {
  test('comes back whole, but for what is no part of an agent', async () => {
    const kept = {
      'SOUL.md': soul(),
      '.learnings/errors.md': 'Spring tides surprise me.\n',
      '.env.example': 'TOKEN=\n',
      'scripts/tide.py': 'print(1)\n',
      'chart.png': Buffer.from([0x89, 0x50, 0, 0xff]),
      'skills/cloned/SKILL.md': '# Cloned\n',
    };
    const ada = owner(
      workspace({
        ...kept,
        '.env': 'A=1',
        '.ssh/config': 'Host a',
        'sessions/a.jsonl': SESSION,
        'index.sqlite': SQLITE,
        'scripts/__pycache__/tide.pyc': 'x',
        'node_modules/a/index.js': 'x',
        'tool/.git/HEAD': 'x',
        'tool/main.c': 'x',
        'skills/cloned/.git/HEAD': 'x',
      }),
    );
    const { status, skipped } = await ada.save('ws');
    expect(status).toBe(0);
    expect(kinds(skipped)).toEqual({
      '.env': 'credentials',
      '.ssh/': 'credentials',
      'sessions/a.jsonl': 'transcript',
      'index.sqlite': 'database',
      'scripts/__pycache__/': 'cache',
      'node_modules/': 'packages',
      'tool/': 'repository',
      'skills/cloned/.git/': 'repository',
    });
    expect(readTree(await ada.restored())).toEqual(readTree(tempFolder(kept)));
  });

  test('is judged by content where a name is only a hint', async () => {
    const ada = owner(
      workspace({
        'sessions/monday.md': 'We planned the week.\n',
        'trades.jsonl': '{"price":1}\n{"price":2}\n',
        'notes.db': 'Plain notes.\n',
        'memory/export.jsonl': SESSION,
        'store.bin': SQLITE,
        'token.json': keyStore(),
      }),
    );
    const { captured, skipped } = await ada.save('ws');
    expect(captured).toEqual(['SOUL.md', 'notes.db', 'sessions/monday.md', 'trades.jsonl']);
    expect(kinds(skipped)).toEqual({
      'memory/export.jsonl': 'transcript',
      'store.bin': 'database',
      'token.json': 'credentials',
    });
  });

  test('keeps the modes of files and folders, and empty folders', async () => {
    const modes = { 'run.sh': 0o755, 'own/diary.md': 0o600, 'fixed.md': 0o444, own: 0o700 };
    const ada = owner(workspace({ 'run.sh': 'a', 'own/diary.md': 'b', 'fixed.md': 'c' }));
    for (const [path, mode] of Object.entries(modes)) fs.chmodSync(ada.at(`ws/${path}`), mode);
    fs.mkdirSync(ada.at('ws/inbox'));
    await ada.save('ws');
    const out = await ada.restored();
    for (const [path, mode] of Object.entries(modes)) {
      expect(fs.statSync(join(out, path)).mode & 0o777, path).toBe(mode);
    }
    expect(fs.readdirSync(join(out, 'inbox'))).toEqual([]);
    fs.chmodSync(ada.at('ws/run.sh'), 0o644);
    expect((await ada.save('ws')).version.version_number).toBe(2);
  });

  test('keeps odd names, and names those that a version cannot hold', async () => {
    const odd = ['my notes (old).md', '記憶/é 🌊.md', '-rf', '__proto__', '.../a.md', '[a]*.md'];
    const files = Object.fromEntries([...odd, 'two\nlines.md'].map((name) => [name, name]));
    const ada = owner(workspace({ ...files, '.capsuleignore': '*.tmp\n' }));
    fs.writeFileSync(Buffer.from(`${ada.at('ws')}/caf\xe9.md`, 'latin1'), 'x');
    const { status, omissions } = await ada.save('ws');
    expect(status).toBe(3);
    expect(kinds(omissions)).toEqual({ 'two\nlines.md': 'name', 'caf\ufffd.md': 'name' });
    const out = await ada.restored();
    for (const name of odd) expect(fs.readFileSync(join(out, name), 'utf8')).toBe(name);
  });

  test('never waits on a pipe or a socket', async () => {
    const ada = owner(workspace());
    execFileSync('mkfifo', ['MEMORY.md', '.capsuleignore'], { cwd: ada.at('ws') });
    ada.link('ws/USER.md', 'MEMORY.md');
    const server = createServer().listen(ada.at('ws/control'));
    await once(server, 'listening');
    const { status, captured, skipped } = await ada.save('ws').finally(() => server.close());
    expect([status, captured]).toEqual([0, ['SOUL.md']]);
    expect(kinds(skipped)).toMatchObject({ 'MEMORY.md': 'special', control: 'special' });
  });

  test('is warned of conflict markers and of names that differ only by case', async () => {
    const conflict = `${'<'.repeat(7)} HEAD\nHigh.\n${'='.repeat(7)}\nLow.\n${'>'.repeat(7)} main\n`;
    const ada = owner(
      workspace({ 'MEMORY.md': `Tides\n${conflict}`, 'memory.md': 'a', 'docs/plan.md': conflict }),
    );
    const { status, stdout } = await ada.capsule('snapshot', 'ws', '--yes');
    expect(status).toBe(0);
    expect(stdout).toContain('MEMORY.md:2 has an unresolved git conflict');
    expect(stdout).toContain('docs/plan.md:1 has an unresolved git conflict');
    expect(stdout).toContain('MEMORY.md and memory.md differ only by case');
  });

  test('gets a title that says which files changed', async () => {
    const ada = owner(workspace({ 'old.md': 'a' }));
    await ada.save('ws');
    ada.write(workspace({ 'SOUL.md': `${soul()}- Never rush.\n`, 'memory/may.md': 'Calm.' }));
    fs.rmSync(ada.at('ws/old.md'));
    const { title } = (await ada.save('ws')).version;
    expect(title).toBe('Changed SOUL.md, added memory/may.md, removed old.md');
  });

  test('is told of many skipped files in a line for each reason', async () => {
    const logs = Array.from({ length: 30 }, (_, index) => [`chats/${index}.jsonl`, SESSION]);
    const ada = owner(workspace({ ...Object.fromEntries(logs), '.env': 'A=1' }));
    const { stderr } = await ada.capsule('snapshot', 'ws', '--yes');
    expect(stderr.match(/skipped .*/g)).toEqual([
      'skipped .env: it may hold credentials',
      'skipped chats/0.jsonl and 29 more: chat transcripts are never captured',
    ]);
  });
});

describe('a link', () => {
  test('inside the folder comes back as a link, even if it is broken or circular', async () => {
    const ada = owner(workspace({ 'AGENTS.md': 'Be brief.', 'lib/tide/SKILL.md': '# Tide' }));
    const links = {
      'CLAUDE.md': 'AGENTS.md',
      'skills/tide': '../lib/tide',
      'skills/up': '..',
      gone: 'nowhere.md',
      ping: 'pong',
      pong: 'ping',
    };
    for (const [path, target] of Object.entries(links)) ada.link(`ws/${path}`, target);
    ada.link('ws/whole.md', ada.at('ws/AGENTS.md'));
    expect((await ada.save('ws')).status).toBe(0);
    const out = await ada.restored();
    for (const [path, target] of Object.entries({ ...links, 'whole.md': 'AGENTS.md' })) {
      expect(fs.readlinkSync(join(out, path)), path).toBe(target);
    }
    expect(fs.readFileSync(join(out, 'skills/tide/SKILL.md'), 'utf8')).toBe('# Tide');
  });

  test('out of the folder is followed for identity, memory and skills alone', async () => {
    const ada = owner({
      'dotfiles/soul.md': soul(),
      'diary/may.md': 'Calm.',
      'shelf/tide/SKILL.md': '# Tide',
      'shelf/tide/.env': 'A=1',
      'photos/a.txt': 'a',
    });
    ada.link('ws/SOUL.md', '../dotfiles/soul.md');
    ada.link('ws/memory', '../diary');
    ada.link('ws/skills/tide', ada.at('shelf/tide'));
    ada.link('ws/photos', '../photos');
    ada.link('ws/a.txt', '../photos/a.txt');
    ada.link('diary/again', '.');
    const { captured, skipped } = await ada.save('ws');
    expect(captured).toEqual(['SOUL.md', 'memory/may.md', 'skills/tide/SKILL.md']);
    expect(kinds(skipped)).toEqual({
      'a.txt': 'link',
      'photos/': 'link',
      'memory/again/': 'link',
      'skills/tide/.env': 'credentials',
    });
  });

  test('is no other name for what is refused', async () => {
    const ada = owner({
      ...workspace({ '.env': 'A=1', 'token.json': keyStore(), 'chat.jsonl': SESSION }),
      '.ssh/config': 'Host a',
      '.netrc': 'machine a',
    });
    ada.link('ws/notes.md', '.env');
    ada.link('ws/TOOLS.md', 'token.json');
    ada.link('ws/MEMORY.md', 'chat.jsonl');
    ada.link('ws/USER.md', '../.netrc');
    ada.link('ws/skills/keys', ada.at('.ssh'));
    ada.link('ws/memory/hosts.md', ada.at('.ssh/config'));
    ada.link('ws/skills/home', ada.user);
    ada.link('ws/skills/vault', ada.home);
    const { status, captured } = await ada.save('ws');
    expect([status, captured]).toEqual([0, ['SOUL.md']]);
  });

  test('that leads nowhere today has not deleted what was behind it', async () => {
    const ada = owner({ ...workspace(), 'drive/may.md': 'Calm.' });
    ada.link('ws/memory', '../drive');
    await ada.save('ws');
    fs.renameSync(ada.at('drive'), ada.at('unmounted'));
    expect((await ada.save('ws')).status).toBe(3);
    expect(fs.readFileSync(join(await ada.restored(), 'memory/may.md'), 'utf8')).toBe('Calm.');
  });
});
