import { expect, test } from 'vitest';
import { persona } from '../support/capsules.ts';
import { serve } from '../support/cli.ts';
import { tempFolder } from '../support/folders.ts';
import { captureBody, digest } from '../support/frames.ts';

const { api } = await serve(tempFolder(), ['--no-site'], {
  env: { HOME: tempFolder(), NODE_OPTIONS: '--max-old-space-size=512' },
});
await api.agent();

const list = (count, item = '{}') => `[${`${item},`.repeat(count)}${item}]`;
const capture = (body) =>
  api.post('/api/agents/tern/captures', body, { 'content-type': 'application/octet-stream' });
const importFile = (filename, content) => api.post('/api/imports', { filename, content });

function expectAnswer(answer, status, words) {
  expect([answer.status, answer.text]).toEqual([status, expect.stringContaining(words)]);
}

test.each(['/api/validate', '/mcp'])('%s refuses ten million items unparsed', async (path) => {
  expectAnswer(await api.post(path, `{"capsule":${list(1e7)}}`), 413, 'JSON items');
});

test("a capture's request is bounded too", async () => {
  const request = `{"capsule":${list(1e7)}}`;
  expectAnswer(await capture(`${request.length} "request"\n${request}`), 413, 'JSON items');
});

test('a list of wrong items that is within the bound gets its first fault named', async () => {
  const answer = await api.post('/api/imports', `{"files":${list(700_000, '1')}}`);
  expectAnswer(answer, 400, 'files');
  const request = captureBody({}).toString().split('\n')[1];
  const wrong = request.replace('"files":[]', `"files":${list(360_000)}`);
  expectAnswer(await capture(`${wrong.length} "request"\n${wrong}`), 400, 'files[0]');
});

test('a manifest of 50,000 files is read, and found to lack only their content', async () => {
  const files = Array.from({ length: 50_000 }, (_, at) => ({
    place: 'main',
    path: `notes/${at}/day.md`,
    digest: digest('Calm.'),
    mode: '600',
    role: 'memory',
  }));
  const folders = files.map((_, at) => ({ place: 'main', path: `notes/${at}`, mode: '700' }));
  expectAnswer(await capture(captureBody({}, { files, folders })), 409, 'was not sent');
});

test('commas, brackets and quotes inside text are not items', async () => {
  const files = [{ path: 'table.csv', content: '"a\\",[{,\n'.repeat(200_000) }];
  expect((await api.snapshot('tern', persona(), { files })).version.version_number).toBe(1);
});

test.each([
  ['a.json', `{"name":"Tern","bio":${list(5e6)}}`, '1000000 items'],
  ['a.yaml', `meta:\n  agent_name: Tern\nx: ${list(200_000, 'a')}`, '250000 keys'],
  ['a.md', `---\nmeta:\n  agent_name: Tern\nx:\n${'- a\n'.repeat(200_000)}---\n`, '250000 keys'],
])('an import of %s with too many items is refused', async (filename, content, words) => {
  expectAnswer(await importFile(filename, content), 400, words);
});

test('a settings file with too many items is saved, and is an alarm', async () => {
  const save = (json) => capture(captureBody({ 'files/.claude/settings.json': json }));
  await save('{}');
  expectAnswer(await save(`{"padding":${list(200_000)}}`), 201, 'too many items to check');
});
