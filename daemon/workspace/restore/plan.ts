import fs from 'node:fs';
import { join } from 'node:path';
import { MAIN, type MaskedFile } from '../../../schemas/capture.ts';
import { type FileBytes, pathProblem } from '../../../schemas/files.ts';
import {
  covers,
  type FolderEntry,
  type Inventory,
  type LinkEntry,
  type Located,
  linkDestination,
  treePath,
} from '../../../schemas/manifest.ts';
import { digestOf } from '../../capsule/digest.ts';
import { SKIP_REASONS } from '../../capsule/reasons.ts';
import { isRelocatable } from '../../runtimes/index.ts';
import type { Move } from '../../runtimes/runtime.ts';
import { errorCode } from '../../vault/disk.ts';
import { inside, realPath } from '../machine.ts';
import { unreadable, type Walk } from '../walk.ts';
import { fitContent } from './content.ts';
import { type Live, lookAt } from './live.ts';
import { chooseWanted, type Only, type StoredFile } from './wanted.ts';

/** The content of a version's files, in the order of `digests`. */
export type Fetch = (digests: string[]) => AsyncIterable<FileBytes>;

export type Node =
  | { type: 'file'; digest: string; bytes?: Uint8Array; mode: number | undefined }
  | { type: 'link'; target: string }
  | { type: 'folder'; mode: number };

export interface Step extends Located {
  action: 'write' | 'replace' | 'chmod';
  node: Node;
}

export interface PlanInput {
  inventory: Inventory;
  fetch: Fetch;
  only: Only;
  move: Move | undefined;
  /** Our own home, which no restore writes into. */
  home: string;
}

/** What a restore would do in one place. Making it changes nothing. */
export class PlacePlan {
  readonly walk: Walk;
  readonly root: string;
  readonly steps: Step[] = [];
  readonly unchanged: Located[] = [];
  /** Files of the version that stay as they are on disk, and why. */
  readonly left: (Located & { reason: string })[] = [];
  readonly toRetype: MaskedFile[] = [];
  /** Links out of the place that a step replaces, since nothing is written through them. */
  readonly unlinked = new Set<string>();
  readonly #input: PlanInput;
  readonly #place: string;

  constructor(walk: Walk, input: PlanInput) {
    this.walk = walk;
    this.root = realPath(walk.site.root);
    this.#input = input;
    this.#place = walk.site.name;
  }

  async make(): Promise<this> {
    const { inventory, only, fetch } = this.#input;
    const { judge, site } = this.walk;
    const isHere = ({ place }: Located): boolean => place === this.#place;
    const files = inventory.files.filter(isHere);
    const links = (inventory.capture?.links ?? []).filter(
      (link) => isHere(link) && this.#mayLink(link),
    );
    const wanted = chooseWanted({ files, links }, only, (path) => judge.rules.roleOf(path));
    const digests = new Map(files.map(({ path, digest }) => [path, digest]));

    const masked = new Set(inventory.capture?.masked.map(treePath));
    // Nothing says which files of a version without a capture have masks, but it is a small one.
    const needsFitting = (file: StoredFile): boolean =>
      !inventory.capture || masked.has(treePath(file)) || isRelocatable({ ...site, ...file });
    const toFit = wanted.files.filter(needsFitting);
    const stored = new Map<string, Uint8Array>();
    if (toFit.length > 0) {
      for await (const { path, bytes } of fetch(toFit.map(({ digest }) => digest)))
        stored.set(path, bytes);
    }

    for (const file of wanted.files) {
      const bytes = needsFitting(file) ? stored.get(file.digest) : undefined;
      this.#consider(file.path, (live) => this.#planFile(file, bytes, live, digests));
    }
    for (const link of wanted.links)
      this.#consider(link.path, (live) => this.#planLink(link, live));
    for (const folder of inventory.capture?.folders.filter(isHere) ?? []) this.#planFolder(folder);
    return this;
  }

  #mayLink(link: LinkEntry): boolean {
    const destination = linkDestination(link);
    if (destination === undefined) return false;
    const { skip } = destination ? this.walk.judge.standingOf(destination, false) : {};
    return !skip || (skip === 'code' && this.#place === MAIN);
  }

  /** Why a path is not this restore's to write, whatever the version says. */
  #refusal(path: string, { stats }: Live): string | undefined {
    const problem = pathProblem(path);
    if (problem) return `its path ${problem}`;
    if (inside(this.#input.home, join(this.root, path)) !== undefined)
      return "it lies in Agent Capsule's home";
    const { skip } = this.walk.judge.standingOf(path, false);
    if (skip && this.#place !== MAIN)
      return skip === 'excluded' ? SKIP_REASONS[skip] : 'this place holds no such file';
    if (skip === 'agent') return "it lies in another agent's folder";
    if (skip && skip !== 'code' && stats) return SKIP_REASONS[skip];
    if (stats && !stats.isFile() && !stats.isDirectory() && !stats.isSymbolicLink())
      return SKIP_REASONS.special;
    const holdsSkipped = (entry: Located): boolean => entry.path.startsWith(`${path}/`);
    if (stats?.isDirectory() && [...this.walk.skipped, ...this.walk.omissions].some(holdsSkipped)) {
      return 'a folder is in its way, and holds files that are never captured';
    }
    return undefined;
  }

  #consider(
    path: string,
    plan: (live: Live) => Omit<Step, 'place' | 'path'> | string | undefined,
  ): void {
    const located = { place: this.#place, path };
    try {
      const live = lookAt(this.root, path);
      const step = plan(live);
      const reason = typeof step === 'object' ? this.#refusal(path, live) : step;
      if (reason) this.left.push({ ...located, reason });
      else if (typeof step !== 'object') this.unchanged.push(located);
      else {
        this.steps.push({ ...located, ...step });
        if (live.link && live.link.leadsTo === undefined) this.unlinked.add(live.link.path);
      }
    } catch (error) {
      if (!errorCode(error)) throw error;
      this.left.push({ ...located, reason: unreadable(error) });
    }
  }

  /** A step, or why the file stays, or nothing if it is right already. */
  #planFile(
    file: StoredFile,
    stored: Uint8Array | undefined,
    live: Live,
    digests: Map<string, string>,
  ): Omit<Step, 'place' | 'path'> | string | undefined {
    const { inventory, move } = this.#input;
    const present = live.stats && live.read();
    const fitted = stored && fitContent(file, stored, present, { ...this.walk.site, move });
    if (fitted?.wouldLoseSecret)
      return "it holds a secret that has no sure place in the version's copy";
    if (fitted?.unfilled.length)
      this.toRetype.push({ place: file.place, path: file.path, secrets: fitted.unfilled });

    const digest = fitted ? digestOf(fitted.bytes) : file.digest;
    const liveMode = live.stats?.isFile() ? live.stats.mode & 0o777 : undefined;
    const storedMode = file.mode === undefined ? liveMode : Number.parseInt(file.mode, 8);
    // A file with real secrets in it is never opened to more readers than it has.
    const mode = fitted?.hasLiveSecrets ? (liveMode ?? 0o600) : storedMode;
    const node: Node = { type: 'file', digest: file.digest, bytes: fitted?.bytes, mode };
    if (!live.stats) return { action: 'write', node };

    if (present && digestOf(present) === digest) {
      if (!live.link) return mode === liveMode ? undefined : { action: 'chmod', node };
      const { path, leadsTo } = live.link;
      if (leadsTo === undefined) return undefined;
      // A version that knows nothing of links has the same content under both names.
      const behind = digests.get(leadsTo + file.path.slice(path.length));
      if (!inventory.capture && behind === file.digest) return undefined;
    }
    const isCarried = inventory.capture?.omissions.some(
      (entry) => entry.carried && covers(entry, file),
    );
    if (isCarried) return 'this version could not save it, and has only an older copy';
    if (!inventory.capture && live.link?.leadsTo && digests.get(live.link.leadsTo) === file.digest)
      return undefined;
    return { action: 'replace', node };
  }

  #planLink({ path, target }: LinkEntry, live: Live): Omit<Step, 'place' | 'path'> | undefined {
    const isLink = live.link?.path === path;
    const text = isLink ? fs.readlinkSync(join(this.root, path)) : undefined;
    const isSame =
      text === target || (isLink && live.link?.leadsTo === linkDestination({ path, target }));
    return isSame
      ? undefined
      : { action: live.stats ? 'replace' : 'write', node: { type: 'link', target } };
  }

  #planFolder({ place, path, mode: stored }: FolderEntry): void {
    const { judge } = this.walk;
    const isChosen = this.#input.only(path, judge.rules.roleOf(`${path}/a.md`));
    const { skip } = judge.standingOf(path, true);
    if (!isChosen || (skip && (skip !== 'code' || place !== MAIN))) return;
    if (
      path &&
      (pathProblem(path) ||
        this.steps.some(
          (step) => step.node.type === 'link' && `${path}/`.startsWith(`${step.path}/`),
        ))
    )
      return;
    const live = path ? lookAt(this.root, path) : undefined;
    const stats = live ? live.stats : fs.statSync(this.root, { throwIfNoEntry: false });
    // The owner must be able to write in it, and the folder that they named keeps its own mode.
    const mode = Number.parseInt(stored, 8) | 0o700;
    if (live?.link || (stats && (!path || !stats.isDirectory() || (stats.mode & 0o777) === mode)))
      return;
    this.steps.push({
      place,
      path,
      action: stats ? 'chmod' : 'write',
      node: { type: 'folder', mode },
    });
  }
}
