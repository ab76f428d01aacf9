import { generateKeyPairSync } from 'node:crypto';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import {
  contentRefusal,
  folderRefusal,
  nameRefusal,
} from '../../daemon/importers/workspace/refusals.ts';
import { fakeSecret, noise } from '../support/capsules.ts';

test.each([
  ['.git', [], 'repository'],
  ['mirror', ['HEAD', 'objects', 'refs'], 'repository'],
  ['.ssh', ['config'], 'credentials'],
  ['credentials', ['telegram.json'], 'credentials'],
  ['skills/mail/secrets', ['gmail.json'], 'credentials'],
  ['browser/mine', ['Local State', 'Default'], 'credentials'],
  ['phone', ['creds.json', 'pre-key-1.json'], 'credentials'],
  ['skills/a/node_modules', [], 'packages'],
  ['tools/env', ['pyvenv.cfg', 'bin'], 'packages'],
  ['scripts/__pycache__', [], 'cache'],
  ['target', ['CACHEDIR.TAG'], 'cache'],
  ['memory/lancedb', [], 'cache'],
  ['image_cache', ['a.png'], 'cache'],
  ['.learnings', ['ERRORS.md'], undefined],
  ['.claude', ['settings.json'], undefined],
  ['.docker', ['Dockerfile'], undefined],
  ['memory/sessions', ['2026-01-05.md'], undefined],
  ['skills/secrets', ['SKILL.md', 'run.sh'], undefined],
  ['skills/cache', ['SKILL.md'], undefined],
  ['src/cache', ['index.ts'], undefined],
  ['research/cache', ['eviction.md'], undefined],
])('the folder %s with %j is refused as %s', (path, names, kind) => {
  expect(folderRefusal(path, names)).toBe(kind);
});

test.each([
  ['credentials', '.env a/.env.local prod.env id_rsa .netrc auth.json auth-profiles.json.bak'],
  ['database', 'memory/main.sqlite state.db-wal a.sqlite-shm'],
  ['cache', 'a.pyc .DS_Store .SOUL.md.swp gateway.pid MEMORY.md.lock'],
  [undefined, '.env.example id_rsa.pub yarn.lock uv.lock tokens.json secrets.md a.jsonl a.key'],
])('these names are refused as %s: %s', (kind, paths) => {
  for (const path of paths.split(' ')) expect([path, nameRefusal(path)]).toEqual([path, kind]);
});

const judge = (path, text) => contentRefusal({ path, bytes: Buffer.from(text) });
const lines = (...records) => records.map((record) => JSON.stringify(record)).join('\n');
const messages = ['user', 'assistant'].map((role) => ({ role, content: 'Hello.' }));
const chat = 'User: High tide?\nAssistant: At six.\n'.repeat(3);
const pem = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' });

test.each([
  ['index.bin', 'database', 'SQLite format 3\0\x10\0'],
  ['deploy', 'credentials', pem],
  ['tokens.json', 'credentials', lines({ access_token: noise(40), expires: 1 })],
  ['google.json', 'credentials', lines({ token: noise(40), refresh_token: noise(60) })],
  ['credentials.txt', 'credentials', `user: ada\npassword: ${noise(10)}7\n`],
  ['passwords.md', 'credentials', `# Mine\n- Bank: ${noise(10)}7\n- Mail: ${noise(9, 2)}7\n`],
  ['.github_token', 'credentials', fakeSecret()],
  ['jar.txt', 'credentials', '# Netscape HTTP Cookie File\n'],
  ['log.jsonl', 'transcript', lines(...messages)],
  ['a.jsonl.reset.2026-01-05', 'transcript', lines(...messages.map((message) => ({ message })))],
  ['claude.jsonl', 'transcript', lines({ type: 'user', sessionId: 'a', parentUuid: null })],
  ['openclaw.jsonl', 'transcript', lines({ type: 'session', id: 'a', cwd: '/', timestamp: 1 })],
  ['codex.jsonl', 'transcript', lines({ type: 'session_meta', payload: {} })],
  ['hermes.json', 'transcript', lines({ session_id: 'a', messages: [] })],
  ['gemini.json', 'transcript', lines({ sessionId: 'a', projectHash: 'b', messages: [] })],
  ['sessions/monday.md', 'transcript', chat],
  ['chat-log.txt', 'transcript', chat],
  ['chats/a.md', 'transcript', '## User\nHigh tide?\n## Assistant\nAt six.\n'.repeat(2)],
])('%s is refused by its content as %s', (path, kind, text) => {
  expect(judge(path, text)).toBe(kind);
});

test.each([
  ['tokens.json', lines({ color: { primary: '#1a2b3c4d' }, font: { key: 'Inter-400' } })],
  ['secrets.md', '# Secrets\nNever print a token.\nThey are in the keychain.\n'],
  ['credentials.example.json', lines({ token: noise(40) })],
  ['.envrc', 'use flake\n'],
  ['memory/lessons.jsonl', lines({ lesson: 'The oven is slow.' }, { lesson: 'So am I.' })],
  ['sessions/monday.md', '# Monday\nDecided to order rye.\n'],
  ['memory/sessions/monday.md', chat],
  ['MEMORY.md', chat],
  ['skills/tides/templates/opening.json', JSON.stringify(messages)],
])('%s is kept', (path, text) => {
  expect(judge(path, text)).toBeUndefined();
});

test('a chat that is too large to parse is still known', () => {
  const text = JSON.stringify({ messages: Array(100_000).fill(messages).flat() });
  expect(judge('export.json', text)).toBe('transcript');
});

test('the rules can be bundled for a browser', async () => {
  const { outputFiles } = await build({
    entryPoints: ['daemon/importers/workspace/refusals.ts'],
    platform: 'browser',
    bundle: true,
    write: false,
  });
  expect(outputFiles[0].text).not.toMatch(/\bBuffer\.|secretlint/);
});
