import fs from 'node:fs';
import { join } from 'node:path';
import { MAIN, type SkipKind } from '../../../schemas/capture.ts';
import { CapsuleError } from '../../../schemas/error.ts';
import { foldersAround } from '../../../schemas/files.ts';
import type { Inventory, Selection } from '../../../schemas/manifest.ts';
import { digestOf } from '../../capsule/digest.ts';
import { locatePlace, PLAIN_MOUNTS, surveyFolder } from '../../runtimes/index.ts';
import type { FoundPlace, Machine, Move } from '../../runtimes/runtime.ts';
import { listAgent, walkOf } from '../listing.ts';
import { attempt, fromPortable, realPath } from '../machine.ts';
import { EVERYTHING } from '../selector.ts';
import { type Extra, findExtras } from './extras.ts';
import type { Journal } from './journal.ts';
import { type Fetch, PlacePlan, type Step } from './plan.ts';
import { undoably } from './undo.ts';
import type { About } from './undo-store.ts';
import { toOnly } from './wanted.ts';
import type { Writer } from './writer.ts';

export interface RestoreOptions {
  home: string;
  machine: Machine;
  /** The main folder. */
  folder: string;
  /** Which other places are written: none, those of this agent alone, or the shared ones too. */
  places: 'none' | 'own' | 'all';
  /** Roles and globs. With none, everything. */
  only: string[];
  exact: boolean;
  /** How the folder is captured today, if that is known. */
  selection: Selection | undefined;
  foreign: Map<string, SkipKind>;
  /** The files are a whole agent's, so what else the runtime would load is worth naming. */
  isWhole: boolean;
}

export interface PlannedPlace {
  plan: PlacePlan;
  extras: Extra[];
  isWritten: boolean;
  isShared: boolean;
}

export interface RestorePlan {
  places: PlannedPlace[];
  /** Places of the version that no runtime's description knows. They are never written. */
  unknown: string[];
  exact: boolean;
  fetch: Fetch;
}

function moveOf(
  { capture }: Inventory,
  { machine, folder, places }: RestoreOptions,
): Move | undefined {
  const origin = capture?.places[0]?.path;
  // A mere copy, for the same user, is the same bytes.
  if (!capture || origin === undefined || (places === 'none' && capture.user_home === machine.home))
    return undefined;
  const from = { home: capture.user_home, folder: fromPortable(origin, capture.user_home) };
  return { from, to: { home: machine.home, folder } };
}

/** What restoring a version would do, in every place. It changes nothing. */
export async function planRestore(
  inventory: Inventory,
  fetch: Fetch,
  options: RestoreOptions,
): Promise<RestorePlan> {
  const { machine, isWhole } = options;
  const folder = realPath(options.folder);
  if (fs.existsSync(folder) && !machine.isFolder(folder)) {
    throw new CapsuleError('conflict', `${folder} is a file, where a folder is needed.`, {
      hint: 'Move it away.',
    });
  }
  const [stored, ...others] = inventory.capture?.places ?? [];
  const survey = surveyFolder(folder, machine);
  const mounts = stored?.mounts ?? survey?.mounts ?? PLAIN_MOUNTS;
  const neighbours = (survey?.others ?? []).map((other) => [realPath(other), 'agent'] as const);
  const foreign = new Map([...neighbours, ...options.foreign]);
  const located = others.map((place) => locatePlace(place, folder, machine));
  const places: FoundPlace[] = [
    { name: MAIN, root: folder, mounts, isShared: false },
    ...located.flatMap((place) => place ?? []),
  ];
  const selection = options.selection ?? inventory.capture?.selection ?? EVERYTHING;
  const grounds = { machine, places, selection, foreign };
  const walks = isWhole ? (await listAgent(grounds)).walks : [];
  const only = await toOnly(options.only);
  const input = {
    inventory,
    fetch,
    only,
    move: moveOf(inventory, { ...options, folder }),
    home: realPath(options.home),
  };

  const planned: PlannedPlace[] = [];
  for (const place of places) {
    const walk =
      walks.find(({ site }) => site.name === place.name) ?? (await walkOf(grounds, place));
    const isOwn = options.places === 'own' && !place.isShared;
    planned.push({
      plan: await new PlacePlan(walk, input).make(),
      extras: findExtras(walk, inventory, only),
      isWritten: place.name === MAIN || options.places === 'all' || isOwn,
      isShared: place.isShared,
    });
  }
  const unknown = others.filter((_, index) => !located[index]).map(({ path }) => path);
  return { places: planned, unknown, exact: options.exact, fetch };
}

async function takeSteps(writer: Writer, { root, steps }: PlacePlan, fetch: Fetch): Promise<void> {
  const digests = steps.flatMap(({ node }) =>
    node.type === 'file' && !node.bytes ? node.digest : [],
  );
  const contents = digests.length > 0 ? fetch(digests)[Symbol.asyncIterator]() : undefined;
  const download = async ({ path }: Step, digest: string): Promise<Uint8Array> => {
    const bytes = (await contents?.next())?.value?.bytes;
    if (bytes && digestOf(bytes) === digest) return bytes;
    throw new CapsuleError('unavailable', `${path} did not arrive whole.`);
  };
  try {
    for (const step of steps) {
      const { path, node } = step;
      if (node.type === 'link') await writer.link(root, path, node.target);
      else if (node.type === 'folder') await writer.folder(root, path, node.mode);
      else
        await writer.file(root, path, node.bytes ?? (await download(step, node.digest)), node.mode);
    }
  } finally {
    await contents?.return?.();
  }
}

async function moveAway(writer: Writer, { plan, extras }: PlannedPlace): Promise<void> {
  for (const { path } of extras.filter(({ mayMove }) => mayMove)) {
    await writer.remove(plan.root, path);
    for (const folder of foldersAround(path).reverse()) {
      if (attempt(() => fs.lstatSync(join(plan.root, folder)).isDirectory()))
        await writer.remove(plan.root, folder);
    }
  }
}

/** Carries a plan out: whole, or else not at all. */
export function applyRestore(
  home: string,
  { places, exact, fetch }: RestorePlan,
  about: About,
): Promise<Journal> {
  return undoably(home, about, async (writer) => {
    for (const place of places.filter(({ isWritten }) => isWritten)) {
      if (exact) await moveAway(writer, place);
      await takeSteps(writer, place.plan, fetch);
    }
  });
}
