import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { framesOf } from '../../daemon/sync/save.ts';
import { readSource } from '../../daemon/workspace/source.ts';
import { fakeSecret, noise } from '../support/capsules.ts';
import { BIN } from '../support/cli.ts';
import { testDaemon } from '../support/daemon.ts';
import { allText } from '../support/folders.ts';
import { everyObject } from '../support/git.ts';
import { kinds, owner, SQLITE, soul, within } from './owner.ts';

const workspace = (files = {}) => within('ws', { 'SOUL.md': soul(), ...files });
const textIn = (folder, path) => fs.readFileSync(join(folder, path), 'utf8');

/** Root may read everything, so it runs the command as nobody. */
const UNPRIVILEGED = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {};
const canBeRefused = spawnSync(process.execPath, [BIN, '--version'], UNPRIVILEGED).status === 0;

describe('a secret', () => {
  const [secret, password] = [fakeSecret(), 'plain-words-as-password'];
  const files = workspace({
    'MEMORY.md': `# Memory\n\nThe token is ${secret} for now.\n`,
    '.mcp.json': JSON.stringify({ mcpServers: { db: { env: { DB_PASSWORD: password } } } }),
  });

  test('is masked, and its file is saved', async () => {
    const ada = owner(files);
    ada.link('ws/servers.txt', '.mcp.json');
    const { status, stdout, stderr } = await ada.capsule('snapshot', 'ws', '--yes');
    expect(status).toBe(0);
    expect(stdout).toMatch(/masked MEMORY\.md: .*line 3/);
    const shown = await ada.capsule('status');
    expect([shown.status, shown.stdout]).toEqual([0, expect.stringContaining('MEMORY.md')]);
    const everything = stdout + stderr + everyObject(ada.vault) + allText(ada.home);
    for (const value of [secret, password]) expect(everything).not.toContain(value);
    expect(textIn(await ada.restored(), 'MEMORY.md')).toMatch(/The token is <masked:.+> for now/);
  });

  test('is in none of the bytes that are sent', async () => {
    const { captured, draft } = await readSource(owner(files).at('ws'));
    const digests = captured.files.map(({ digest }) => digest);
    let sent = '';
    for await (const { bytes } of framesOf(captured, digests, { capsule: draft.capsule })) {
      sent += Buffer.from(bytes).toString();
    }
    expect(sent).toContain('DB_PASSWORD');
    for (const value of [secret, password]) expect(sent).not.toContain(value);
  });

  test('in a name leaves that file out, and no other', async () => {
    const ada = owner(workspace({ [`notes/${secret}.md`]: 'a', 'notes/b.md': 'b' }));
    const answer = await ada.save('ws');
    expect(answer).toMatchObject({ status: 3, captured: ['SOUL.md', 'notes/b.md'] });
    expect(JSON.stringify(answer) + everyObject(ada.vault)).not.toContain(secret);
  });

  test('that is only suspected is told in a few lines, however many there are', async () => {
    const doubts = Array.from({ length: 20 }, (_, index) => [
      `${index}.py`,
      `token = "abc${index}defgh"`,
    ]);
    const { stdout } = await owner(workspace(Object.fromEntries(doubts))).capsule(
      'snapshot',
      'ws',
      '--yes',
    );
    expect(stdout.match(/may hold a password/g)).toHaveLength(5);
    expect(stdout).toContain('15 more like these');
  });

  test('makes --strict store nothing', async () => {
    const ada = owner(files);
    const { status, stderr } = await ada.capsule('snapshot', 'ws', '--yes', '--strict');
    expect([status, stderr]).toEqual([1, expect.stringContaining('MEMORY.md:3')]);
    expect((await ada.capsule.json('list')).agents).toEqual([]);
  });
});

describe('a file that cannot be saved', () => {
  const limits = { max_file_bytes: 4096 };

  test.each([
    ['too_large', 'x'.repeat(5000)],
    ['secret', `\0\x01\x02 ${fakeSecret()} \0`],
  ])('is named, carried on and shown until it is mended: %s', async (kind, content) => {
    const ada = owner(workspace({ 'data.bin': 'good' }), { limits });
    await ada.save('ws');
    ada.write(workspace({ 'data.bin': content, 'MEMORY.md': 'New.' }));
    const strict = await ada.capsule('snapshot', 'ws', '--yes', '--strict');
    expect([strict.status, strict.stderr]).toEqual([1, expect.stringContaining('data.bin')]);

    const omissions = [{ path: 'data.bin', kind, carried: true }];
    expect(await ada.save('ws')).toMatchObject({ status: 3, omissions });
    expect(await ada.save('ws')).toMatchObject({ status: 0, omissions, unchanged: true });
    const shown = await ada.capsule('status');
    expect([shown.status, shown.stdout]).toEqual([1, expect.stringContaining('data.bin')]);
    const out = await ada.restored();
    expect([textIn(out, 'data.bin'), textIn(out, 'MEMORY.md')]).toEqual(['good', 'New.']);

    ada.write({ 'ws/data.bin': 'mended' });
    expect(await ada.save('ws')).toMatchObject({ status: 0, omissions: [] });
    expect((await ada.capsule('status')).status).toBe(0);
  });

  test.runIf(canBeRefused)('is carried on if it, or its folder, is unreadable', () => {
    const ada = owner(workspace({ 'USER.md': 'Kim.', 'memory/may.md': 'Calm.' }));
    fs.chmodSync(ada.user, 0o777);
    const env = { HOME: ada.user, CAPSULE_HOME: ada.at('vault') };
    const options = { ...UNPRIVILEGED, env, cwd: ada.user, encoding: 'utf8' };
    const capsule = (...args) => spawnSync(process.execPath, [BIN, ...args], options);
    const setModes = (mode) => {
      for (const path of ['ws/USER.md', 'ws/memory']) fs.chmodSync(ada.at(path), mode);
    };
    const whole = capsule('snapshot', 'ws', '--yes');
    expect(whole.status, whole.stderr).toBe(0);
    setModes(0);
    const [first, second] = [1, 2].map(() => capsule('snapshot', 'ws', '--yes'));
    setModes(0o755);
    expect([first.status, second.status]).toEqual([3, 0]);
    expect(first.stdout).toContain('USER.md is not saved: permission denied; its last good copy');
    expect(capsule('status').stdout).toContain('memory/ is not saved');
    capsule('restore', 'ada', '--to', 'out');
    expect([ada.read('out/USER.md'), ada.read('out/memory/may.md')]).toEqual(['Kim.', 'Calm.']);
  });

  test.each([
    ['files', { max_files: 3 }],
    ['bytes', { max_files_bytes: 2500 }],
  ])("is never the agent's own, when the plan has too few %s", async (_, limits) => {
    const files = { 'MEMORY.md': 'Calm. '.repeat(200), 'a.txt': 'a', 'b.txt': 'b'.repeat(1500) };
    const { status, captured, omissions } = await owner(workspace(files), { limits }).save('ws');
    expect([status, captured]).toEqual([3, ['MEMORY.md', 'SOUL.md', 'a.txt']]);
    expect(kinds(omissions)).toEqual({ 'b.txt': 'too_large' });
  });

  test('gives status 3 for a skip only if the last version held the file', async () => {
    const ada = owner(workspace({ facts: 'Plain.' }));
    await ada.save('ws');
    ada.write({ 'ws/.env': 'A=1' });
    expect((await ada.save('ws')).status).toBe(0);
    ada.write({ 'ws/facts': SQLITE });
    expect([(await ada.save('ws')).status, (await ada.save('ws')).status]).toEqual([3, 0]);
  });
});

test('chat that is kept as memory is saved, and is in no capsule or share', async () => {
  const [key, said] = [noise(12, 'key', 'hex'), 'Zanzibar'];
  const diary = [
    '# Session: 2030-01-15 12:00:00 UTC\n',
    `- **Session Key**: agent:main:${key}`,
    `- **Session ID**: ${key}`,
    '\n## Conversation Summary\n',
    `user: When is high water in ${said}?`,
    'assistant: At noon.',
    `\n## Tides\n\n- High water in ${said} is at noon.`,
  ].join('\n');
  const daemon = await testDaemon();
  const env = { CAPSULE_URL: daemon.url(), CAPSULE_TOKEN: daemon.api.token };
  const ada = owner(workspace({ 'memory/2030-01-15-tides.md': diary }), { env });
  await ada.save('ws');
  expect(textIn(await ada.restored(), 'memory/2030-01-15-tides.md')).toBe(diary);
  const { version } = await ada.capsule.json('show', 'ada');
  const { share } = await ada.capsule.json('share', 'ada', '--yes');
  const shared = await daemon.anyone.must('GET', `/public/agents/${share.slug}`);
  for (const text of [JSON.stringify(version.capsule), JSON.stringify(shared)]) {
    expect(text).toContain('tide tables');
    expect(text).not.toMatch(new RegExp(`${said}|${key}`));
  }
});
