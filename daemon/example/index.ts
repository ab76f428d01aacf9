import type { Capsule } from '../../schemas/capsule.ts';
import type { Caller } from '../services/access/caller.ts';
import { createShare } from '../services/sharing/shares.ts';
import { createAgent } from '../services/versions/agents.ts';
import { createSnapshot } from '../services/versions/snapshots.ts';
import { WREN } from './wren.ts';

export const EXAMPLE_SLUG = 'wren';

const DAY_MS = 86_400_000;

/** Puts the example agent into an empty vault and shares it, as any client would. */
export async function addExample(caller: Caller): Promise<void> {
  if ((await caller.vault.catalog.agents.count()) > 0) return;
  const agent = await createAgent(caller, {
    name: 'Wren',
    slug: EXAMPLE_SLUG,
    description: 'An example agent.',
  });
  const capsules: Capsule[] = [];
  for (const { title, daysAgo, pin, write } of WREN) {
    const capsule = write(capsules);
    capsules.push(capsule);
    const time = new Date(caller.home.now().getTime() - daysAgo * DAY_MS);
    await createSnapshot(caller, agent, { capsule, title, pin, source: 'example' }, { time });
  }
  await createShare(caller, agent, 'timeline', {
    title: 'Wren, keeper of the seed library',
    description:
      'An example: an agent finds its voice, loses it to a model upgrade, and gets it back.',
    public_profile: { tags: ['example', 'assistant', 'gardening'] },
    follow: true,
  });
}
