import type { Excerpt } from '../excerpt.ts';
import { ruleExcerpts } from '../markdown/rules.ts';
import { fillPlaceholders } from './placeholders.ts';
import type { CardData } from './spec.ts';

/** The rules in a card's own prompts, which are as private as those are. The rest is a story. */
export function cardRules(card: CardData): Excerpt[] {
  return [card.system_prompt, card.post_history_instructions].flatMap((prompt) =>
    ruleExcerpts(fillPlaceholders(prompt, card), 'note'),
  );
}
