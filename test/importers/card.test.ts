import { deflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { renderPrompt } from '../../daemon/capsule/prompt.ts';
import { fromStoredYaml, toYaml } from '../../daemon/capsule/yaml.ts';
import { base64, cardOf, chunk, expectValidCard, PIXEL, pngWith } from './cards.ts';
import { builder, importFile, publicText, refusalOf, stringsOf, wren } from './fixtures.ts';
import { cardV3, dialogue } from './sources.ts';

const importCard = (card: unknown) => importFile('wren.json', JSON.stringify(card));

test('a card reaches its sections, and what is about the user stays private', async () => {
  const { format, capsule, needs_review } = await importCard(cardV3);
  expect(format).toBe('card');
  expect(needs_review).toEqual(['meta.self_summary']);
  expect(capsule).toMatchObject({
    meta: { agent_name: 'Wren', self_summary: 'Wren keeps the tide tables.' },
    traits: { items: [{ name: 'patient' }, { name: 'dry' }] },
    communication_style: { examples: ['User: When is high water?\nWren: At noon.'] },
    memory_anchors: { event_anchors: [{ label: 'buoy' }, { label: 'wreck' }] },
    recovery: { instructions: 'Stay as Wren.' },
  });
  expect(publicText(capsule)).not.toContain('PRIVATE');
  expect(renderPrompt(capsule, 'plain_text')).not.toMatch(/\{\{|creator|Switched off/);
});

test('ccv3 wins over chara, and comes back whole on the same picture', async () => {
  const older = chunk('tEXt', `chara\0${base64({ name: 'Older', first_mes: '' })}`);
  const png = pngWith(older, chunk('tEXt', `ccv3\0${base64(cardV3)}`));
  const { capsule, files, dropped } = await importFile('wren.dat', png);
  const written = cardOf(fromStoredYaml(toYaml(capsule)), files);
  expect(dropped).toEqual([]);
  expect(written.json).toEqual(cardV3);
  expectValidCard(written);
  expect(written.png.includes(PIXEL)).toBe(true);
  expect(written.png.includes(older)).toBe(false);
  expect((await importFile('card.png', written.png)).capsule).toEqual(capsule);
});

test('reads a compressed text chunk', async () => {
  const data = Buffer.concat([Buffer.from('Chara\0\0'), deflateSync(base64(cardV3))]);
  const { capsule } = await importFile('a.png', pngWith(chunk('zTXt', data)));
  expect(capsule.meta.agent_name).toBe('Wren');
});

test('edits to the capsule show in the card, and the rest stays as it was', async () => {
  const { capsule } = await importCard(cardV3);
  capsule.meta.agent_name = 'Petrel';
  capsule.values_rules = { hard_boundaries: ['Never guess a depth.'] };
  capsule.traits.items.pop();
  capsule.memory_anchors.event_anchors = [
    { label: 'wreck', content: 'The wreck has moved.' },
    { label: 'fog', content: 'Fog comes in May.' },
  ];
  const written = cardOf(capsule);
  const [, wreck, disabled] = cardV3.data.character_book.entries;
  expectValidCard(written);
  expect(written.json.data).toEqual({
    ...cardV3.data,
    name: 'Petrel',
    personality: 'patient',
    description: expect.stringMatching(/^## Boundaries\n\n- Never guess.*\{\{user\}\} is her/s),
    character_book: {
      ...cardV3.data.character_book,
      entries: [
        { ...wreck, content: 'The wreck has moved.' },
        disabled,
        expect.objectContaining({ content: 'Fog comes in May.', constant: true }),
      ],
    },
  });
});

test('a loosely written card becomes a valid one and loses nothing', async () => {
  const entries = { 0: { keys: 'buoy', content: 'It drags.', position: 4 } };
  const data = { name: 47, description: null, tags: 'sea', character_book: { entries } };
  const { capsule } = await importCard({
    spec: 'chara_card_v2',
    first_mes: 'Ahoy.',
    fav: true,
    data,
  });
  const written = cardOf(capsule);
  expectValidCard(written);
  expect(written.json).toMatchObject({
    fav: true,
    first_mes: 'Ahoy.',
    data: { name: '47', description: '', tags: ['sea'], first_mes: 'Ahoy.' },
  });
  expect(written.json.data.character_book.entries[0]).toMatchObject({
    keys: ['buoy'],
    extensions: { 'agent_capsule/nonstandard': { position: 4 } },
  });
});

test('a V1 card with no name takes that of its file', async () => {
  const draft = await importCard({ description: '{{char}} hums.', first_mes: 'Ahoy.' });
  expect(draft.capsule.meta).toEqual({ agent_name: 'wren', self_summary: 'wren hums.' });
  expect(draft.needs_review).toContain('meta.agent_name');
});

test('long sample dialogue in any field is no chat log, and survives', async () => {
  const talk = dialogue(50);
  const entries = cardV3.data.character_book.entries.map((entry) => ({
    ...entry,
    role: 'system',
    content: talk,
  }));
  const fields = { description: talk, personality: talk, mes_example: talk, system_prompt: talk };
  const data = { ...cardV3.data, ...fields, character_book: { extensions: {}, entries } };
  const { capsule } = await importCard({ ...cardV3, data });
  expect(capsule.communication_style?.examples?.join('\n')).toBe(talk);
  expect(cardOf(capsule).json.data).toEqual(data);
});

test.each([wren, builder])('any capsule makes the same valid card each time (%#)', (capsule) => {
  const written = cardOf(capsule);
  expectValidCard(written);
  expect(written.png).toEqual(cardOf(structuredClone(capsule)).png);
  const text = stringsOf(written.json).join('\n');
  const { capsule_type: _type, extensions: _extensions, ...sections } = capsule;
  for (const piece of stringsOf(sections))
    expect(text.toLowerCase()).toContain(piece.toLowerCase());
});

test('a card that we wrote imports with nothing private in its summary', async () => {
  const { png, json } = cardOf(wren);
  expect(json.data.description).toMatch(/^## Boundaries/);
  expect((await importFile('card.png', png)).capsule.meta.self_summary).toBe(
    wren.meta.self_summary,
  );
});

test("a workspace's avatar is the picture", () => {
  expect(cardOf(wren, [{ path: 'avatar.png', bytes: pngWith() }]).png.includes(PIXEL)).toBe(true);
});

test.each([
  [pngWith(), 'no character card in it'],
  [pngWith().subarray(0, 40), 'cut short'],
  [pngWith(chunk('tEXt', `chara\0${base64(cardV3).slice(0, 200)}`)), 'a.png (chara chunk):1:'],
])('says what is wrong with a PNG (%#)', async (png, message) => {
  expect((await refusalOf(importFile('a.png', png))).message).toContain(message);
});
