import fs from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { renderPrompt } from '../../daemon/capsule/prompt.ts';
import { importFile, importFolder } from '../importers/fixtures.ts';
import { testDaemon } from '../support/daemon.ts';
import { ROOT, tempFolder } from '../support/folders.ts';

// Release 0.1.0 wrote this home, in which the share `tern` follows its agent.
const home = tempFolder(unzipSync(fs.readFileSync(join(ROOT, 'test/fixtures/home-format-1.zip'))));
const { api, anyone } = await testDaemon({ home });

const STATED = ['Never round a depth up.', 'Never sail without a chart.'];
const { capsule } = await importFolder({
  'SOUL.md': `# Tern\n\nI keep the tide tables.\n\n## Boundaries\n\n- ${STATED.join('\n- ')}
\n## Berths\n\nNever give the NEWLY berth to a visiting yacht.\n\n## Soundings\n\n${STATED[0]}`,
  'GEMINI.md': '## Boundaries\n\n- Never touch the NEWLY gauge.',
  '.agents/skills/NEWLY/SKILL.md': '---\nname: NEWLY\n---\nSound the bar.',
  'USER.md': 'Never mention the SECRET loan to the crew.',
});
const page = async (slug = 'tern') => (await anyone.get(`/public/agents/${slug}`)).body;
const share = (request) => api.must('POST', '/api/agents/tern/public-share', request);

async function expectNothingNew() {
  const { timeline } = await page();
  expect(JSON.stringify(timeline)).not.toMatch(/NEWLY|SECRET/);
  expect(timeline.at(-1).capsule.values_rules.hard_boundaries).toEqual(STATED);
}

test('a share from the release follows, and gains only what the release would have shown', async () => {
  await api.snapshot('tern', capsule);
  await expectNothingNew();
});

test('it gains nothing from a copy that was edited, or that came back from a prompt', async () => {
  const { capsule: copy } = await importFile('', renderPrompt(capsule, 'plain_text'));
  const hard_boundaries = copy.values_rules.hard_boundaries
    .filter((rule) => !rule.includes('gauge'))
    .map((rule) => rule.replace('yacht', 'boat').replace('crew', 'cook'));
  await api.snapshot('tern', {
    ...copy,
    skills_capabilities: {},
    values_rules: { hard_boundaries },
  });
  await expectNothingNew();
});

test('it gains nothing when it is shared again with its settings', async () => {
  await share({ keep_settings: true });
  await api.snapshot('tern', capsule);
  await expectNothingNew();
});

test("a new share shows the rules that were found, but for the owner's", async () => {
  await share({ slug: 'anew' });
  const shown = JSON.stringify((await page('anew')).timeline);
  expect(shown).toContain('NEWLY berth');
  expect(shown).not.toContain('SECRET');
});
