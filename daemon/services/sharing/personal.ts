import type { PartialCapsule } from '../../../schemas/capsule.ts';
import type { Publication } from '../../../schemas/public.ts';
import type { AgentRecord } from '../../../schemas/records.ts';
import { type Owner, ownerOf } from '../../capsule/personal/owner.ts';
import { Replacer } from '../../capsule/personal/replacer.ts';
import { slugify } from '../../capsule/slug.ts';
import type { History, Version } from '../../vault/history.ts';
import type { Caller } from '../access/caller.ts';

/** How many versions back the owner's name is looked for, as after `USER.md` was emptied. */
const LOOK_BACK = 20;

const owners = new WeakMap<PartialCapsule, Owner>();

/** For the text of `versions`. What any of them or the newest says of the owner holds for all. */
export async function replacerFor(
  { vault }: Caller,
  agent: AgentRecord,
  history: History,
  versions: Version[],
): Promise<Replacer> {
  const [names, employers] = [new Set<string>(), new Set<string>()];
  const agentNames = new Set([agent.name]);
  const learn = async (version: Version): Promise<void> => {
    const { capsule } = await vault.contents.read(version);
    const owner = owners.get(capsule) ?? ownerOf(capsule);
    owners.set(capsule, owner);
    for (const name of owner.names) names.add(name);
    for (const name of owner.employers) employers.add(name);
    agentNames.add(capsule.meta.agent_name);
  };
  for (const version of versions) await learn(version);
  for (const version of await history.select(() => true, LOOK_BACK)) {
    // A damaged version that is not being shared must not stop the share.
    await learn(version).catch(() => {});
    if (names.size > 0) break;
  }
  return new Replacer({
    owner: { names: [...names], employers: [...employers] },
    privateTerms: (await vault.catalog.account()).private_terms,
    agentNames: [...agentNames],
  });
}

/** The creator's name stays: it is the byline that the account chose. */
export function withoutPersonal(publication: Publication, replacer: Replacer): Publication {
  const { title, description, summary, tags, agent_name, timeline } = publication;
  return {
    ...publication,
    ...replacer.data({ title, description, summary, agent_name }),
    tags: [...new Set(replacer.data(tags))],
    timeline: timeline.map(({ public_notes, capsule, ...entry }) => ({
      ...entry,
      ...replacer.data({ public_notes, capsule }),
    })),
  };
}

/** The agent with the slug that its default addresses are made from. One that is in use stays. */
export async function asAddressed(
  caller: Caller,
  agent: AgentRecord,
  history: History,
): Promise<AgentRecord> {
  const live = [...(await caller.vault.showcase.shares()).values()];
  if (live.some(({ agent_id, slug }) => agent_id === agent.id && slug.startsWith(agent.slug))) {
    return agent;
  }
  const name = (await replacerFor(caller, agent, history, [])).text(agent.name);
  return name === agent.name ? agent : { ...agent, slug: await slugify(name) };
}
