import { expect, test } from 'vitest';
import { renderPrompt } from '../../daemon/capsule/prompt.ts';
import { PromptFormat } from '../../schemas/formats.ts';
import { builder, stringsOf, wren } from '../importers/fixtures.ts';

test("keeps the contract's labels and order, then adds the other sections", () => {
  const prompt = renderPrompt(wren, 'plain_text');
  const labels = [...prompt.matchAll(/^([A-Z][a-z ]+):/gm)].map((match) => match[1]);
  expect(labels.slice(0, 12)).toEqual([
    'Agent name',
    'Self summary',
    'Origin',
    'Relationship anchors',
    'Core memories',
    'Preferences',
    'Boundaries',
    'Personality drift',
    'Unfinished intentions',
    'Recovery instructions',
    'Signature',
    'Traits',
  ]);
});

test.each(['plain_text', 'markdown'] as const)('%s opens by naming the agent', (format) => {
  expect(renderPrompt(wren, format)).toMatch(/^You are restoring an AI persona named Wren\.\n/);
});

test.each(PromptFormat.options)('%s holds all of a capsule but its extensions', (format) => {
  for (const { extensions, capsule_type, ...sections } of [wren, builder]) {
    const prompt = renderPrompt({ ...sections, extensions, capsule_type }, format);
    for (const text of stringsOf(sections)) {
      expect(prompt.toLowerCase()).toContain(text.toLowerCase());
    }
    expect(prompt).not.toContain('only for round trips');
    expect(prompt).not.toMatch(/you are now|pretend|check in with/i);
  }
});

test('leaves out empty sections', () => {
  const capsule = { meta: wren.meta, values_rules: { hard_boundaries: [' '] }, notes: {} };
  expect(Object.keys(JSON.parse(renderPrompt(capsule, 'json')))).toEqual([
    'opening',
    'framing',
    'agent_name',
    'self_summary',
    'signature',
    'closing',
  ]);
});
