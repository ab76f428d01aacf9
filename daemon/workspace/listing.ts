import fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import { MAIN, type Omission, type SkipKind } from '../../schemas/capture.ts';
import type { Selection } from '../../schemas/manifest.ts';
import { decodeText } from '../importers/text/decode.ts';
import { IMPORTS_PLACE } from '../runtimes/index.ts';
import type { FoundPlace, Machine } from '../runtimes/runtime.ts';
import { Judge } from './judge.ts';
import { attempt, fromPortable, inside, toPortable } from './machine.ts';
import { selectorFor } from './selector.ts';
import { type Found, Walk } from './walk.ts';

const MAX_IMPORT_DEPTH = 5;
const MAX_IMPORTER_BYTES = 1024 * 1024;
const PROSE = /\.(md|markdown|mdx|txt)$/i;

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
  /** Imports that lie where no place reaches. */
  omissions: Omission[];
}

export async function walkOf(
  { machine, selection, foreign }: Grounds,
  place: FoundPlace,
): Promise<Walk> {
  const selector = await selectorFor(place.root, toPortable(place.root, machine.home), selection);
  return new Walk(place, new Judge(place, selector, foreign));
}

async function textOf({ real, path, stats }: Found): Promise<string> {
  const bytes = stats.size <= MAX_IMPORTER_BYTES ? attempt(() => fs.readFileSync(real)) : undefined;
  return bytes?.includes('@') ? decodeText(bytes, path).catch(() => '') : '';
}

/** Adds what the identity files import, and what that imports in turn. */
async function followImports(grounds: Grounds, listing: Listing): Promise<void> {
  const { machine, selection } = grounds;
  const elsewhere = IMPORTS_PLACE(machine);
  const seen = new Set<string>();

  const take = async (target: string): Promise<Found | undefined> => {
    const isInSome = listing.walks.some(({ site }) => inside(site.root, target) !== undefined);
    if (!isInSome && !selection.places) return undefined;
    if (!isInSome && inside(elsewhere.root, target))
      listing.walks.push(await walkOf(grounds, elsewhere));
    const [walk] = listing.walks
      .filter(({ site }) => inside(site.root, target) !== undefined)
      .sort((a, b) => b.site.root.length - a.site.root.length);
    const path = walk && inside(walk.site.root, target);
    if (!walk || !path) {
      const reason = "it is imported, and lies outside the agent's folders and the user's home";
      listing.omissions.push({ place: MAIN, path: target, kind: 'outside', reason });
      return undefined;
    }
    await walk.add(path, PROSE.test(path) ? 'identity' : 'other');
    return walk.files.get(path);
  };

  const follow = async (
    origin: Walk,
    first: string,
    file: Found,
    at: string,
    depth: number,
  ): Promise<void> => {
    for (const written of origin.judge.rules.importsOf(first, await textOf(file))) {
      const target = resolve(dirname(at), fromPortable(written, machine.home));
      if (seen.has(target) || !attempt(() => fs.statSync(target).isFile())) continue;
      seen.add(target);
      const imported = await take(target);
      if (imported && depth < MAX_IMPORT_DEPTH)
        await follow(origin, first, imported, target, depth + 1);
    }
  };

  for (const walk of [...listing.walks]) {
    for (const file of [...walk.files.values()].filter(({ role }) => role === 'identity')) {
      await follow(walk, file.path, file, resolve(walk.site.root, file.path), 1);
    }
  }
}

/** Everything that belongs to an agent by its name, in every place. */
export async function listAgent(grounds: Grounds): Promise<Listing> {
  const listing: Listing = { walks: [], omissions: [] };
  const imports = IMPORTS_PLACE(grounds.machine).name;
  for (const place of grounds.places.filter(({ name }) => name !== imports)) {
    const walk = await walkOf(grounds, place);
    await walk.run();
    listing.walks.push(walk);
  }
  await followImports(grounds, listing);
  return listing;
}
