import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { testDaemon } from '../support/daemon.ts';
import { kinds, owner, SESSION, SQLITE, soul, within } from './owner.ts';

const FILES = within('ws', {
  'SOUL.md': soul(),
  'own/diary.md': 'Private.',
  'a.log': 'a',
  'keep.log': 'b',
  'facts.sqlite': SQLITE,
});
const FLAGS = ['--exclude', 'own', '--exclude', '*.log', '--include', 'facts.sqlite'];
const CHOSEN = ['SOUL.md', 'facts.sqlite'];

describe('.capsuleignore', () => {
  const rules = '# Mine\nown/\n*.log\n!keep.log\n!facts.sqlite\n';
  test.each([
    ['plain', rules],
    ['with a byte-order mark and CRLF', `\ufeff${rules.replaceAll('\n', '\r\n')}`],
    ['with CR', rules.replaceAll('\n', '\r')],
    ['in UTF-16', Buffer.from(`\ufeff${rules}`, 'utf16le')],
  ])('leaves files out and takes them in: %s', async (_, text) => {
    const { captured } = await owner({ ...FILES, 'ws/.capsuleignore': text }).save('ws');
    expect(captured).toEqual(['.capsuleignore', ...CHOSEN, 'keep.log']);
  });

  test('matches a name however its accents are composed', async () => {
    const files = { 'SOUL.md': soul(), '.capsuleignore': 'caf\u00e9.md', 'cafe\u0301.md': 'a' };
    const { captured } = await owner(within('ws', files)).save('ws');
    expect(captured).toEqual(['.capsuleignore', 'SOUL.md']);
  });
});

describe('--exclude and --include', () => {
  test('are remembered, and each takes back the other', async () => {
    const ada = owner(FILES);
    expect((await ada.save('ws', ...FLAGS)).captured).toEqual(CHOSEN);
    expect(await ada.save('ws')).toMatchObject({ unchanged: true, captured: CHOSEN });
    const turned = await ada.save('ws', '--include', 'own', '--exclude', 'facts.sqlite');
    expect([turned.status, turned.captured]).toEqual([0, ['SOUL.md', 'own/diary.md']]);
  });

  test('go with a folder that is renamed, whatever its agent is called', async () => {
    const ada = owner(FILES);
    await ada.save('ws', '--agent', 'harbour', ...FLAGS);
    fs.renameSync(ada.at('ws'), ada.at('moved'));
    expect(await ada.save('moved')).toMatchObject({ agent: 'harbour', captured: CHOSEN });
  });

  test('go with a folder that is moved to another disk', async () => {
    const ada = owner(FILES);
    await ada.save('ws', ...FLAGS);
    fs.cpSync(ada.at('ws'), ada.at('disk/ws'), { recursive: true });
    fs.rmSync(ada.at('ws'), { recursive: true });
    expect(await ada.save('disk/ws')).toMatchObject({ agent: 'ada', captured: CHOSEN });
  });

  test('hold on a second machine that saves the same agent', async () => {
    const daemon = await testDaemon();
    const env = { CAPSULE_URL: daemon.url(), CAPSULE_TOKEN: daemon.api.token };
    await owner(FILES, { env }).save('ws', ...FLAGS);
    expect((await owner(FILES, { env }).save('ws', '--agent', 'ada')).captured).toEqual(CHOSEN);
  });

  test('take a path as the shell completes it', async () => {
    const ada = owner(FILES);
    const flags = ['--exclude', 'ws/own/', '--exclude', ada.at('ws/a.log')];
    expect((await ada.save('ws', ...flags)).captured).toEqual(['SOUL.md', 'keep.log']);
  });

  test('reach a file in a skipped folder, and nothing beside it', async () => {
    const ada = owner({ ...FILES, ...within('ws/node_modules/a', { 'x.js': 'x', 'y.js': 'y' }) });
    const { captured } = await ada.save('ws', '--include', 'node_modules/a/x.js');
    expect(captured.filter((path) => path.endsWith('.js'))).toEqual(['node_modules/a/x.js']);
  });

  test('never bring in credentials or transcripts, and say so', async () => {
    const ada = owner(within('ws', { 'SOUL.md': soul(), '.env': 'A=1', 'chat.jsonl': SESSION }));
    const { skipped, stderr } = await ada.save('ws', '--include', '.env', '--include', '*.jsonl');
    expect(kinds(skipped)).toEqual({ '.env': 'credentials', 'chat.jsonl': 'transcript' });
    expect(stderr).toContain('--include .env matches nothing that can be captured');
  });
});
