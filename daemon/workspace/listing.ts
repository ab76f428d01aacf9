import type { SkipKind } from '../../schemas/capture.ts';
import type { Selection } from '../../schemas/manifest.ts';
import { IMPORTS_PLACE } from '../runtimes/index.ts';
import type { FoundPlace, Machine } from '../runtimes/runtime.ts';
import { Imports } from './imports.ts';
import { Judge } from './judge.ts';
import { toPortable } from './machine.ts';
import { selectorFor } from './selector.ts';
import { Walk } from './walk.ts';

/** Where to look for one agent. */
export interface Grounds {
  machine: Machine;
  /** The main folder comes first. */
  places: FoundPlace[];
  selection: Selection;
  /** Real paths of folders that are something else's. Our own home is `special`. */
  foreign: Map<string, SkipKind>;
}

export interface Listing {
  walks: Walk[];
}

export async function walkOf(
  { machine, selection, foreign }: Grounds,
  place: FoundPlace,
): Promise<Walk> {
  const selector = await selectorFor(place.root, toPortable(place.root, machine.home), selection);
  return new Walk(place, new Judge(place, selector, foreign));
}

/** Everything that belongs to an agent by its name, in every place. */
export async function listAgent(grounds: Grounds): Promise<Listing> {
  const { machine, selection } = grounds;
  const elsewhere = IMPORTS_PLACE(machine);
  const walks: Walk[] = [];
  for (const place of grounds.places.filter(({ name }) => name !== elsewhere.name)) {
    const walk = await walkOf(grounds, place);
    await walk.run();
    walks.push(walk);
  }
  const imports = new Imports(walks, machine, selection, () => walkOf(grounds, elsewhere));
  await imports.follow();
  return { walks: imports.walks };
}
