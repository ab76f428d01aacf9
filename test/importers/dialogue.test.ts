import { expect, test } from 'vitest';
import { findTranscript } from '../../daemon/capsule/transcript.ts';
import { importSource } from '../../daemon/importers/index.ts';
import { tempFolder } from '../support/folders.ts';
import { bytesOf, importFile, importFolder, importPath, stringsOf } from './fixtures.ts';
import { dialogue } from './sources.ts';

const SOUL = '# Wren\n\nI keep the tide tables.\n';
const LOG = JSON.stringify(['user', 'assistant'].map((role) => ({ role, content: 'CHAT' })));

test.each([
  ['Voice', 4],
  ['Boundaries', 4],
  ['Voice', 60],
  ['Examples', 60],
  ['Sample conversations', 60],
])('dialogue under "%s" is kept as a sample (%i exchanges)', async (heading, exchanges) => {
  const { capsule } = await importFile('SOUL.md', `${SOUL}## ${heading}\n\n${dialogue(exchanges)}`);
  expect(
    stringsOf(capsule)
      .join('\n')
      .match(/Depth \d+\?/g),
  ).toHaveLength(exchanges);
});

test('a pasted chat log is not made to look like a sample', async () => {
  const files = [{ path: '', bytes: bytesOf(dialogue(60)) }];
  const { capsule } = await importSource({ name: '', kind: 'file', files });
  expect(findTranscript(capsule)).toBe('notes.items[0].content');
});

test("a workspace's chats stay out of the capsule, and the text around them stays in", async () => {
  const { capsule, files, dropped } = await importFolder({
    'SOUL.md': SOUL,
    'USER.md': `Sails at dawn.\n\n${dialogue(5, 'CHAT')}`,
    'scratch.md': dialogue(60, 'CHAT'),
    'memory/2026-01-02.md': `Fog.\n\n${dialogue(1, 'CHAT')}\n\n## Later\n\nThe fog lifted.`,
    'memory/log.json': LOG,
    'skills/tides/run.json': LOG,
  });
  expect(JSON.stringify(capsule)).not.toContain('CHAT');
  expect(JSON.stringify(capsule)).toMatch(/Sails at dawn.*Fog\..*The fog lifted/);
  expect(files?.filter((file) => file.path.endsWith('.json'))).toEqual([]);
  expect(dropped).toEqual([
    expect.stringMatching(/^memory\/log.json: not captured/),
    expect.stringMatching(/^skills\/tides\/run.json: not captured/),
    expect.stringMatching(/^USER.md, memory\/2026-01-02.md, scratch.md: .*chat/),
  ]);
});

test('a message log on disk is skipped', async () => {
  const { skipped } = await importPath(tempFolder({ 'SOUL.md': SOUL, 'memory/log.json': LOG }));
  expect(skipped).toMatchObject([
    { path: 'memory/log.json', reason: 'chat transcripts are never captured' },
  ]);
});
