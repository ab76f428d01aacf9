import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { foldersAround } from '../../schemas/files.ts';
import type { Selection } from '../../schemas/manifest.ts';
import { decodeText } from '../importers/text/decode.ts';
import { importsIn } from '../runtimes/imports.ts';
import type { Machine } from '../runtimes/runtime.ts';
import { type Found, PROSE } from './found.ts';
import { attempt, fromPortable, inside, toPortable } from './machine.ts';
import { matcherOf } from './selector.ts';
import type { Walk } from './walk.ts';

const MAX_DEPTH = 5;
const MAX_IMPORTER_BYTES = 1024 * 1024;

const OUTSIDE = "it is imported, and lies outside the agent's folders and the user's home";
const UNLISTED =
  "it is imported from outside the agent's folder, and is hidden or is not a text document";

async function textOf({ real, path, stats }: Found): Promise<string> {
  if (stats.size > MAX_IMPORTER_BYTES) return '';
  const bytes = attempt(() => fs.readFileSync(real));
  if (!bytes?.includes('@')) return '';
  // The runtime reads past a stray byte, and loads the imports all the same.
  return decodeText(bytes, path).catch(() => bytes.toString());
}

/** The folders around `folder` that lie in the user's home, the home included. */
function parentsOf(folder: string, home: string): string[] {
  const parent = dirname(folder);
  if (parent === folder || inside(home, parent) === undefined) return [];
  return [parent, ...parentsOf(parent, home)];
}

/** Adds to an agent's places what its identity files import, and what that imports in turn. */
export class Imports {
  readonly walks: Walk[];
  readonly #machine: Machine;
  readonly #selection: Selection;
  readonly #openHome: () => Promise<Walk>;
  readonly #seen = new Set<string>();

  /** `openHome` gives the place for whatever lies in the user's home and in no other place. */
  constructor(
    walks: Walk[],
    machine: Machine,
    selection: Selection,
    openHome: () => Promise<Walk>,
  ) {
    this.walks = [...walks];
    this.#machine = machine;
    this.#selection = selection;
    this.#openHome = openHome;
  }

  async follow(): Promise<void> {
    let targets = await this.#firstTargets();
    // One depth at a time, so that each file is met by its shortest chain.
    for (let depth = 1; depth <= MAX_DEPTH; depth++) {
      const next: string[] = [];
      for (const target of targets) {
        const file = await this.#take(target);
        if (file) next.push(...this.#resolve(target, importsIn(await textOf(file))));
      }
      targets = next;
    }
  }

  async #firstTargets(): Promise<string[]> {
    const targets: string[] = [];
    for (const { site, judge, files } of this.walks) {
      for (const file of files.values()) {
        if (file.role !== 'identity') continue;
        const written = judge.rules.importsOf(file.path, await textOf(file));
        targets.push(...this.#resolve(join(site.root, file.path), written));
      }
      for (const parent of parentsOf(site.root, this.#machine.home)) {
        targets.push(...judge.rules.inherited.map((name) => join(parent, name)));
      }
    }
    return targets;
  }

  #resolve(importer: string, written: string[]): string[] {
    return written.map((path) =>
      resolve(dirname(importer), fromPortable(path, this.#machine.home)),
    );
  }

  async #take(target: string): Promise<Found | undefined> {
    if (this.#seen.has(target) || !attempt(() => fs.statSync(target).isFile())) return undefined;
    this.#seen.add(target);
    const walk = await this.#walkAround(target);
    const path = walk && inside(walk.site.root, target);
    if (!walk || !path) {
      if (this.#selection.places) await this.#omit(target, OUTSIDE);
      return undefined;
    }
    await walk.add(path, PROSE.test(path) ? 'identity' : 'other');
    const file = walk.files.get(path);
    const isUnlisted = !file && walk.judge.standingOf(path, false).skip === 'code';
    if (isUnlisted) await this.#omit(target, UNLISTED);
    return file;
  }

  /** The innermost place that holds `target`. */
  async #walkAround(target: string): Promise<Walk | undefined> {
    const [innermost] = this.walks
      .filter(({ site }) => inside(site.root, target) !== undefined)
      .sort((a, b) => b.site.root.length - a.site.root.length);
    const isInHome = inside(this.#machine.home, target) !== undefined;
    if (innermost || !isInHome || !this.#selection.places) return innermost;
    const home = await this.#openHome();
    this.walks.push(home);
    return home;
  }

  /** The gap stays in `status` until the owner moves the file or excludes it. */
  async #omit(target: string, reason: string): Promise<void> {
    const path = toPortable(target, this.#machine.home);
    const isExcluded = await matcherOf(this.#selection.exclude);
    const [main] = this.walks;
    if ([path, ...foldersAround(path)].some(isExcluded)) main?.skip(path, 'excluded');
    else main?.omit(path, 'outside', reason);
  }
}
