import { isDeepStrictEqual } from 'node:util';
import type { Anchor, Capsule } from '../../../schemas/capsule.ts';
import type { FileBytes } from '../../../schemas/files.ts';
import { isFilled, isOrigin } from '../../capsule/outline.ts';
import type { Data } from '../../importers/agent-config/values.ts';
import { assemble, cleanName } from '../../importers/assemble.ts';
import { cardExcerpts } from '../../importers/card/excerpts.ts';
import { updateLorebook } from '../../importers/card/lorebook.ts';
import { restorePlaceholders } from '../../importers/card/placeholders.ts';
import { type Chunk, makeChunk, writePng } from '../../importers/card/png.ts';
import { choosePortrait } from '../../importers/card/portrait.ts';
import { cardRules } from '../../importers/card/rules.ts';
import { loadCard } from '../../importers/card/saved.ts';
import { type CardData, toCardData } from '../../importers/card/spec.ts';
import type { KitInput, Target } from '../target.ts';
import { type PromptFields, promptFields } from './fields.ts';

/** SillyTavern and its kin write the name of the last open chat beside a card's own fields. */
const CHAT_KEY = 'chat';

function withoutChat<T extends Data>(fields: T): T {
  const { [CHAT_KEY]: _, ...rest } = fields;
  return rest as T;
}

function memoriesOf({ memory_anchors }: Capsule): Anchor[] {
  const identity = memory_anchors?.identity_anchors?.filter((anchor) => !isOrigin(anchor)) ?? [];
  const anchors = [...identity, ...(memory_anchors?.event_anchors ?? [])];
  return anchors.map(({ label, content }) => ({
    label,
    content: isFilled(content) ? content : label,
  }));
}

/** The rules that an import copied from the card's prompts are in the card already. */
function withoutCopiedRules(capsule: Capsule, original: CardData): Capsule {
  const copied = new Set(cardRules(original).map(({ text }) => text));
  const hard_boundaries = capsule.values_rules?.hard_boundaries?.filter(
    (text) => !copied.has(text),
  );
  return { ...capsule, values_rules: { ...capsule.values_rules, hard_boundaries } };
}

/** The fields that the capsule would write differently now than when it was imported. */
function editedFields(capsule: Capsule, original: CardData): Partial<PromptFields> {
  const before = promptFields(assemble(cardExcerpts(original), '', {}).capsule);
  const now = promptFields(withoutCopiedRules(capsule, original));
  const edits = Object.entries(now).flatMap(([key, value]) => {
    const field = key as keyof PromptFields;
    if (isDeepStrictEqual(value, before[field])) return [];
    const source = [original[field]].flat().join('\n');
    const restore = (text: string): string => restorePlaceholders(text, source, original);
    return [[field, Array.isArray(value) ? value.map(restore) : restore(value)]];
  });
  return Object.fromEntries(edits);
}

function cardData({ capsule, version }: KitInput, saved: Data | undefined): CardData {
  const original = toCardData(saved ?? { character_version: String(version.version_number) });
  const name = capsule.meta.agent_name;
  const isRenamed = name !== cleanName(original.name);
  const character_book = updateLorebook(original, memoriesOf(capsule));
  return {
    ...original,
    ...(saved ? editedFields(capsule, original) : promptFields(capsule)),
    ...(isRenamed && { name }),
    ...(character_book && { character_book }),
  };
}

function cardChunk(keyword: string, card: Data): Chunk {
  const base64 = Buffer.from(JSON.stringify(card)).toString('base64');
  return makeChunk('tEXt', Buffer.from(`${keyword}\0${base64}`, 'latin1'));
}

function render(input: KitInput & { files?: FileBytes[] }): ReturnType<Target['render']> {
  const saved = loadCard(input.capsule);
  const data = cardData(input, saved && withoutChat(saved.data));
  const repeated = Object.entries(data).filter(([key]) => saved?.repeated.includes(key));
  const beside = { ...Object.fromEntries(repeated), ...withoutChat(saved?.outer ?? {}) };
  const v3 = { ...beside, spec: 'chara_card_v3', spec_version: '3.0', data };
  const v2 = { ...v3, spec: 'chara_card_v2', spec_version: '2.0' };
  const portrait = choosePortrait(data.name, input.files ?? []);
  const chunks = portrait.toSpliced(-1, 0, cardChunk('chara', v2), cardChunk('ccv3', v3));
  return {
    files: [
      {
        path: 'card.png',
        content: writePng(chunks),
        placement: 'Import it as a character. It holds the card for both V2 and V3 apps.',
      },
      {
        path: 'card.json',
        content: `${JSON.stringify(v3, null, 2)}\n`,
        placement: 'The same card without its picture, for apps that import JSON.',
      },
    ],
    warnings: [],
  };
}

/** A card that was imported comes back as it was, but for what has since been edited and its chat's name. */
export const card: Target = {
  label: 'Character card',
  description: 'A V3 character card, as JSON and as a PNG, for SillyTavern, RisuAI and their like.',
  render,
};
