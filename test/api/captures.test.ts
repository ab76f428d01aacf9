import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { digestOf } from '../../daemon/capsule/digest.ts';
import { readFrames } from '../../daemon/http/frames.ts';
import { persona } from '../support/capsules.ts';
import { testDaemon } from '../support/daemon.ts';
import { captureBody, digest } from '../support/frames.ts';
import { git, vaultState } from '../support/git.ts';

const daemon = await testDaemon({
  config: { plans: { small: { max_files_bytes: 1000, max_files: 3 } } },
});
const { api } = daemon;

const capture = (agent, files, rest, client = api) =>
  client.post(`/api/agents/${agent}/captures`, captureBody(files, rest));
const inventory = (agent, version = 'latest') =>
  api.must('GET', `/api/agents/${agent}/versions/${version}/files`);
const waiting = () =>
  fs.existsSync(join(daemon.vault, 'incoming'))
    ? fs.readdirSync(join(daemon.vault, 'incoming'))
    : [];

const FILES = {
  'files/SOUL.md': 'Tides.\n',
  'files/memory/a.md': 'Fog.\n',
  'places/claude-user/CLAUDE.md': 'Tabs.\n',
};

test('only what changed is sent, and the title names it', async () => {
  const { slug } = await api.agent('Sender');
  expect((await capture(slug, FILES)).status).toBe(201);
  const next = { ...FILES, 'files/memory/a.md': 'Sun.\n' };
  const { missing } = await api.must('POST', `/api/agents/${slug}/captures/missing`, {
    digests: Object.values(next).map(digest),
  });
  expect(missing).toEqual([digest('Sun.\n')]);
  const unsent = ['files/SOUL.md', 'places/claude-user/CLAUDE.md'];
  expect((await capture(slug, next, { unsent })).body.version.title).toBe('Changed memory/a.md');
  expect((await capture(slug, next, { unsent })).body.unchanged).toBe(true);
  expect(git(daemon.vault, 'show', `agents/${slug}:places/claude-user/CLAUDE.md`)).toContain(
    'Tabs.',
  );
  expect((await api.version(slug)).files.map((file) => file.path)).toEqual([
    'SOUL.md',
    'memory/a.md',
  ]);
});

test("a digest opens no other agent's file", async () => {
  const [one, other] = [await api.agent('One'), await api.agent('Other')];
  await capture(one.slug, { 'files/SOUL.md': 'Only mine.\n' });
  await capture(other.slug, FILES);
  const taking = await capture(
    other.slug,
    { 'files/SOUL.md': 'Only mine.\n' },
    { unsent: ['files/SOUL.md'] },
  );
  expect(taking.status).toBe(409);
  const reading = await api.post(`/api/agents/${other.slug}/versions/1/contents`, {
    digests: [digest('Only mine.\n')],
  });
  expect(reading.status).toBe(404);
});

test('many and large files become one pack that git accepts, and stream back', async () => {
  const { slug } = await api.agent('Large');
  const files = { 'files/big.bin': randomBytes(5_000_000), 'files/empty': '' };
  for (let note = 0; note < 200; note++)
    files[`files/notes/${note % 7}/${note}.md`] = `Note ${note}\n`;
  expect((await capture(slug, files)).status).toBe(201);
  const [index] = fs
    .readdirSync(join(daemon.vault, 'objects/pack'))
    .filter((name) => name.endsWith('.idx'));
  expect(
    git(daemon.vault, 'verify-pack', '-v', join(daemon.vault, 'objects/pack', index)),
  ).toContain(digest(files['files/big.bin']));
  git(daemon.vault, 'fsck', '--strict');
  const digests = Object.values(files).map(digest);
  const { bytes } = await api.post(`/api/agents/${slug}/versions/1/contents`, { digests });
  const back = [];
  for await (const file of readFrames([bytes.subarray(0, 9), bytes.subarray(9)]))
    back.push(digestOf(file.bytes));
  expect(back).toEqual(digests);
});

test('a refused capture leaves nothing behind', async () => {
  const { slug } = await api.agent('Refused');
  const key = `ghp_${randomBytes(18).toString('hex')}`;
  const large = { 'files/big.bin': Buffer.alloc(5_000_000, 1) };
  const chat = '{"role":"user","content":"Hi"}\n{"role":"assistant","content":"Hello"}\n';
  const before = vaultState(daemon.vault);
  const refusals = [
    [captureBody({ ...large, 'files/a.md': key }), 'secret_detected'],
    [
      captureBody(FILES, { skipped: [{ place: 'main', path: key, kind: 'cache', reason: '' }] }),
      'secret_detected',
    ],
    [captureBody({ ...large, 'files/log.jsonl': chat }), 'chat_log_rejected'],
    [captureBody({ 'files/../up.md': 'x' }), 'validation_failed'],
    [captureBody({ 'files/a': 'x', 'files/a/b': 'y' }), 'validation_failed'],
    [captureBody({ 'places/unlisted/a.md': 'x' }), 'validation_failed'],
    [
      captureBody(FILES, { links: [{ place: 'main', path: 'out', target: 'memory/../..' }] }),
      'validation_failed',
    ],
    [captureBody(large).subarray(0, -10), 'validation_failed'],
    [Buffer.from('99999999999 "files/a"\n'), 'payload_too_large'],
  ];
  for (const [sent, code] of refusals) {
    const answer = await api.post(`/api/agents/${slug}/captures`, sent);
    expect(answer.body.error.code).toBe(code);
    expect(answer.text).not.toContain(key);
  }
  expect(vaultState(daemon.vault)).toEqual(before);
  expect(waiting()).toEqual([]);
});

test('files that are not sent again still count toward the plan', async () => {
  const small = await daemon.account('small', 'small');
  const { slug } = await small.agent('Small');
  const first = { 'files/a.md': 'a'.repeat(600) };
  expect((await capture(slug, first, {}, small)).status).toBe(201);
  const unsent = ['files/a.md', 'files/copy.md'];
  expect(
    (await capture(slug, { ...first, 'files/b.md': 'b'.repeat(600) }, { unsent }, small)).status,
  ).toBe(413);
  expect(
    (await capture(slug, { ...first, 'files/copy.md': first['files/a.md'] }, { unsent }, small))
      .status,
  ).toBe(413);
  expect((await capture(slug, { 'files/b.md': 'b'.repeat(900) }, {}, small)).status).toBe(201);
});

test("an omitted file's last good copy is carried on, into the capsule too", async () => {
  const { slug } = await api.agent('Carrier');
  const soul = '# Tern\n\n## Boundaries\n\n- Never guess a depth.\n';
  await capture(slug, { 'files/SOUL.md': soul, 'files/memory/a.md': 'Fog.\n' });
  const omissions = [
    { place: 'main', path: 'SOUL.md', kind: 'unreadable', reason: 'permission denied' },
  ];
  const first = await capture(slug, { 'files/memory/a.md': 'Sun.\n' }, { omissions });
  expect(first.body.newly_left_out).toMatchObject([{ path: 'SOUL.md', carried: true }]);
  const { capsule, files } = await api.version(slug);
  expect(files).toContainEqual({ path: 'SOUL.md', content: soul, encoding: 'utf8' });
  expect(capsule.values_rules.hard_boundaries).toEqual(['Never guess a depth.']);
  const second = await capture(slug, { 'files/memory/a.md': 'Rain.\n' }, { omissions });
  expect([second.body.newly_left_out, second.body.omissions.length]).toEqual([[], 1]);
  const status = await api.must('GET', '/api/status');
  expect([status.ok, status.gaps]).toMatchObject([false, [{ agent: slug, version_number: 3 }]]);
});

test('a snapshot and a rollback keep the other places and the modes', async () => {
  const { slug } = await api.agent('Keeper');
  await capture(slug, FILES);
  const first = await inventory(slug);
  await api.snapshot(slug, persona());
  expect((await inventory(slug)).files).toEqual(first.files);
  await api.snapshot(slug, persona(), { files: [{ path: 'SOUL.md', content: 'Edited.\n' }] });
  expect((await inventory(slug)).files.map(({ path, mode }) => [path, mode])).toEqual([
    ['SOUL.md', '600'],
    ['CLAUDE.md', '600'],
  ]);
  await api.snapshot(slug, persona(), { files: [] });
  expect(await inventory(slug)).toMatchObject({ capture: null, files: [] });
  await api.must('POST', `/api/agents/${slug}/rollback`, { version_id: 1 });
  expect(await inventory(slug)).toMatchObject({ capture: first.capture, files: first.files });
});
