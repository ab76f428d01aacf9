import { createHash } from 'node:crypto';
import { unzipSync } from 'fflate';
import { afterEach, expect, test, vi } from 'vitest';
import { project } from '../../daemon/capsule/projection.ts';
import { type KitInput, toKitBundle, zipKit } from '../../daemon/kits/kit.ts';
import { buildKit } from '../../daemon/runtimes/targets.ts';
import { KitBundle } from '../../schemas/kit.ts';
import { DEFAULT_PUBLIC_SECTIONS } from '../../schemas/public.ts';
import { builder, importFile, importFolder, stringsOf, wren } from '../importers/fixtures.ts';

const input: KitInput = {
  capsule: wren,
  agent: { id: 'a1', name: 'Wren', slug: 'wren' },
  version: { id: 'v1', version_number: 3, created_at: '2026-03-01T23:30:00.000Z' },
};

function kitTexts(capsule = wren): Record<string, string> {
  const { files } = buildKit({ ...input, capsule }, 'generic');
  return Object.fromEntries(files.map((file) => [file.path, Buffer.from(file.bytes).toString()]));
}

afterEach(() => vi.unstubAllEnvs());

test('boundaries come first in both workspace files', () => {
  for (const path of ['SOUL.md', 'AGENTS.md']) {
    expect(kitTexts()[path]).toMatch(/^# .*\n\n## Boundaries\n\n- Never guess a depth\./);
  }
});

test.each([wren, builder])('the workspace files hold all that $meta.agent_name says', (capsule) => {
  const { extensions: _, capsule_type: __, ...sections } = capsule;
  const kit = kitTexts(capsule);
  const text = `${kit['SOUL.md']}${kit['AGENTS.md']}`.toLowerCase();
  for (const said of stringsOf(sections)) expect(text).toContain(said.toLowerCase());
});

test('the checklist asks what the capsule knows, and lists the checks of a Work capsule', () => {
  expect(kitTexts()['restore-checklist.md']).toContain('**What is your signature?**\n  - W~');
  expect(kitTexts(builder)['restore-checklist.md']).toContain('- [ ] Do a dry run.');
});

test('capsule.yaml imports as the same capsule', async () => {
  const draft = await importFile('capsule.yaml', kitTexts()['capsule.yaml'] ?? '');
  expect(draft.capsule).toEqual(wren);
});

test('a restored kit, imported as a workspace, keeps private text private', async () => {
  const { capsule } = await importFolder(kitTexts());
  expect(capsule.meta).toEqual(wren.meta);
  expect(capsule.values_rules).toEqual(wren.values_rules);
  const shared = JSON.stringify(project(capsule, DEFAULT_PUBLIC_SECTIONS));
  expect(shared).not.toMatch(/Ines|Tomas|touched sand|date first|north channel|Buoy/);
});

test('the bundle and the manifest carry true digests, and no other field of the records', () => {
  const record = { ...input, version: { ...input.version, title: 'private title' } };
  const bundle = toKitBundle(record, 'generic', buildKit(record, 'generic'));
  expect(KitBundle.parse(bundle)).toEqual(bundle);
  expect(JSON.stringify(bundle)).not.toContain('private title');
  const digests = bundle.files.map(({ path, content }) => ({
    path,
    sha256: createHash('sha256').update(content).digest('hex'),
  }));
  expect(bundle.files).toMatchObject(digests);
  expect(JSON.parse(bundle.files.at(-1)?.content ?? '').files).toMatchObject(digests.slice(0, -1));
});

test('the zip is the same in every time zone', () => {
  const [first, ...others] = ['UTC', 'Pacific/Kiritimati', 'America/St_Johns'].map((zone) => {
    vi.stubEnv('TZ', zone);
    return zipKit(buildKit(input, 'generic'));
  });
  for (const zip of others) expect(zip).toEqual(first);
  expect(Object.keys(unzipSync(first ?? new Uint8Array()))).toEqual(Object.keys(kitTexts()));
});
