import { expect, test } from 'vitest';
import { renderPrompt } from '../../daemon/capsule/prompt.ts';
import { importFile, importFolder, publicText } from './fixtures.ts';

const boundariesOf = ({ capsule }) => capsule.values_rules?.hard_boundaries;

test('a firm rule is a boundary wherever it stands, and its section stays whole', async () => {
  const berths = 'There are nine.\n\n**Never give away the pilot’s berth.**';
  const draft = await importFile(
    'SOUL.md',
    `# Wren\n\nI keep the tide tables.\n\n## Berths\n\n${berths}\n\n## Limits\n\n- Never guess a depth.
\n## Charts\n\nNever guess a depth!\n\n## Examples\n\n- Never say die.`,
  );
  expect(boundariesOf(draft)).toEqual([
    'Never guess a depth.',
    'Never give away the pilot’s berth.',
  ]);
  expect(draft.capsule.notes?.items).toContainEqual({ heading: 'Berths', content: berths });
});

test('a plain fact under a boundaries heading is a note', async () => {
  const fact = 'The gauge is set to metres.';
  const draft = await importFile(
    'AGENTS.md',
    `## Constraints\n\n- Never guess a depth.\n- ${fact}`,
  );
  expect(boundariesOf(draft)).toEqual(['Never guess a depth.']);
  expect(draft.capsule.notes?.items).toEqual([{ heading: 'Constraints', content: fact }]);
});

test("rules from the owner's text bind the agent, and are not shared even after a round trip", async () => {
  const draft = await importFolder({
    'SOUL.md': "# Wren\n\nTides.\n\n## Ines's wishes\n\n### Evenings\n\nNever ring SECRET late.",
    'USER.md': '## Boundaries\n\n- Never mention SECRET.',
    'TOOLS.md': 'Never reboot SECRET.',
    'MEMORY.md': 'Never lend SECRET the dinghy.',
  });
  expect(boundariesOf(draft)).toEqual([
    'Private: Never ring SECRET late.',
    'Private: Never mention SECRET.',
    'Private: Never reboot SECRET.',
  ]);
  const again = await importFile('', renderPrompt(draft.capsule, 'plain_text'));
  expect(boundariesOf(again)).toEqual(boundariesOf(draft));
  expect(publicText(draft.capsule) + publicText(again.capsule)).not.toContain('SECRET');
});

test.each([
  ['AGENTS.md', '# AGENTS.md - Harbour Duties\n\nTides.', 'harbour'],
  ['AGENTS.md', '# AGENTS.md - Wren\n\nTides.', 'Wren'],
  ['SOUL.md', '# House Rules\n\nTides.', 'harbour'],
  ['SOUL.md', '# SOUL.md\n\n## Name\n\n**Wren** 🐦 - Small and loud.', 'Wren'],
])('%s with %j is named %s', async (path, text, name) => {
  expect((await importFolder({ [path]: text })).capsule.meta.agent_name).toBe(name);
});
