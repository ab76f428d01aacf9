import type { Capsule } from '../../../schemas/capsule.ts';
import { abbreviate } from '../../capsule/abbreviate.ts';
import { oneLine } from '../../capsule/prose.ts';

const MAX_NAME_LENGTH = 100;

/** The name as a title can hold it. */
export function shortName({ meta }: Capsule): string {
  return abbreviate(oneLine(meta.agent_name), MAX_NAME_LENGTH);
}
