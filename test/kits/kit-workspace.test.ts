import { expect, test } from 'vitest';
import { importFolder } from '../importers/fixtures.ts';
import { kitOf } from './kits.ts';

const WORKSPACE = {
  'SOUL.md': '# Wren\n\nI keep the tide tables.\n\n## Moorings\n\nBuoy four drags.',
  'AGENTS.md': '# Workspace\n\nThis folder is home.\n\n## Heartbeats\n\nCheck the gauge.',
  'USER.md': '# USER.md\n\n## Work\n\nInes is the skipper.\n\nShe sails at dawn.\n\n## Later',
  'MEMORY.md': '# Log\n\n## May\n\nWe touched sand.\n\n## June',
};

test("notes from AGENTS.md go back to OpenClaw's AGENTS.md, on every trip", async () => {
  const first = kitOf((await importFolder(WORKSPACE)).capsule, 'openclaw').texts;
  const second = kitOf((await importFolder(first)).capsule, 'openclaw').texts;
  for (const texts of [first, second]) {
    expect(texts['AGENTS.md']).toMatch(/This folder is home.*Check the gauge/s);
    expect(texts['SOUL.md']).not.toMatch(/This folder is home|Check the gauge/);
    expect(texts['SOUL.md']).toContain('Buoy four drags.');
  }
});

test('a bare heading is no Hermes memory entry', async () => {
  const { texts } = kitOf((await importFolder(WORKSPACE)).capsule, 'hermes');
  expect(texts['memories/USER.md']?.split('\n§\n')).toEqual([
    '# USER.md\n\n## Work\n\nInes is the skipper.',
    'She sails at dawn.\n\n## Later',
  ]);
  expect(texts['memories/MEMORY.md']).toBe('MEMORY.md, Log, May: We touched sand.');
  expect(texts['SOUL.md']).toContain('MEMORY.md, June');
});
