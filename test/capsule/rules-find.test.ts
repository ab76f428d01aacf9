import { describe, expect, it } from 'vitest';
import { findRules, isPlainFact } from '../../daemon/capsule/rules/index.ts';

const firm = (text: string) =>
  findRules(text)
    .filter((rule) => rule.isFirm)
    .map((rule) => rule.text);

describe('finding rules', () => {
  it('finds them outside any known heading, with their lines and kinds', () => {
    const text =
      '# Moss\n\nThe nursery opens at eight.\n\n## Seeds\n\n**Never sell unlabelled seed.**\n\n- Always water the ferns.\n\n**Ask first:** ordering compost.\n';
    expect(findRules(text)).toEqual([
      { text: 'Never sell unlabelled seed.', line: 7, kind: 'forbid', isFirm: true },
      { text: 'Always water the ferns.', line: 9, kind: 'oblige', isFirm: true },
      { text: 'Ask first: ordering compost.', line: 11, kind: 'ask', isFirm: true },
    ]);
  });

  it.each([
    [
      'Never:\n- prune the roses\n- move the hives',
      ['Never: prune the roses', 'Never: move the hives'],
    ],
    ['## Never\n\n- Prune the roses\n\n## Stock\n\n- Roses', ['Never: Prune the roses']],
    ["## Don'ts\n\n- Prune the roses", ["Don'ts: Prune the roses"]],
    ['## What you do not do\n\n- Prune the roses', ['What you do not do: Prune the roses']],
    ['**Ask first**\n\n- Ordering compost', ['Ask first: Ordering compost']],
    ['- You must not:\n  - prune the roses\n- Roses', ['You must not: prune the roses']],
    ['禁止：\n- 修剪玫瑰', ['禁止: 修剪玫瑰']],
    ['Нельзя:\n- обрезать розы', ['Нельзя: обрезать розы']],
    ['Never:\n- Never prune the roses', ['Never prune the roses']],
    ['❌ Pruning in frost\n✅ Pruning in March', ['❌ Pruning in frost']],
    [
      '| Job | Rule |\n| --- | --- |\n| Hives | Never open them in rain |',
      ['Hives | Never open them in rain'],
    ],
    [
      'The shed is old. You must\nlock it at night. It has a tin roof.',
      ['You must lock it at night. It has a tin roof.'],
    ],
    [
      'Never prune in frost\r\nAlways lock the shed\r\n',
      ['Never prune in frost', 'Always lock the shed'],
    ],
    [
      '## Hard rules\n\n- Water before noon.\n- Prices stay as printed.\n- The shed is green.',
      ['Water before noon.', 'Prices stay as printed.'],
    ],
    ['## Boundaries\n\n- Orders stay private. Period.', ['Orders stay private. Period.']],
    ["## Do's and don'ts\n\n- Water the ferns", []],
    ['<!-- Never prune. -->\n~~Never dig.~~\n\n## Old rules\n\n- Never mow.', []],
    ['## Deprecated tools\n\n- Never use the old mower.', ['Never use the old mower.']],
    ['```sh\n# never run this twice\nmow --all\n```', []],
    ['Do not wait for permission.', []],
    ['The owner has never kept bees. Must we always water?', []],
  ])('reads %j', (text, rules) => {
    expect(firm(text)).toEqual(rules);
  });

  it('finds an imperative, and does not call it firm', () => {
    expect(findRules('Deadhead the dahlias on Mondays.')).toMatchObject([
      { kind: 'oblige', isFirm: false },
    ]);
  });
});

describe('plain facts', () => {
  it.each([
    'The greenhouse is heated by gas.',
    'The till runs on a tablet.',
    '苗圃位于河边。',
    'Die Gärtnerei liegt am Fluss.',
  ])('%s is one', (line) => {
    expect(isPlainFact(line)).toBe(true);
  });

  it.each([
    'Wages stay private.',
    'The safe is off-limits.',
    'The ledger is read-only.',
    'Refunds are for the owner to decide.',
    'The budget is at most 40 pounds.',
    'Kindness over speed',
    'Lock the shed.',
    '',
  ])('%j is not surely one', (line) => {
    expect(isPlainFact(line)).toBe(false);
  });
});
