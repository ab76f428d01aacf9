import type { Capsule } from '../../../schemas/capsule.ts';
import { oneLine } from '../../capsule/prose.ts';
import { cutPoint } from './cut.ts';

const MAX_NAME_LENGTH = 100;

/** For titles and previews only: the whole text must stand somewhere else in the kit. */
export function abbreviate(text: string, max: number): string {
  if (text.length <= max) return text;
  return `${text.slice(0, cutPoint(text, max - 2)).trimEnd()} …`;
}

/** The name as a title can hold it. */
export function shortName({ meta }: Capsule): string {
  return abbreviate(oneLine(meta.agent_name), MAX_NAME_LENGTH);
}
