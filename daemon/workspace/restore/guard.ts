import fs from 'node:fs';
import { join } from 'node:path';
import { MAIN, type SkipKind } from '../../../schemas/capture.ts';
import { foldersAround, pathProblem } from '../../../schemas/files.ts';
import { SKIP_REASONS } from '../../capsule/reasons.ts';
import { contentRefusal } from '../../importers/workspace/refusals.ts';
import type { Rules } from '../../runtimes/runtime.ts';
import { readUpTo } from '../examine.ts';
import type { Standing } from '../judge.ts';
import { inside } from '../machine.ts';
import type { Walk } from '../walk.ts';
import { filesUnder, type Live } from './live.ts';

export interface Bounds {
  walk: Walk;
  root: string;
  /** Our own home, which no restore writes into. */
  home: string;
  /** The layouts that the folder has today. Those of `walk` are only the version's word. */
  today: Rules;
  /** False for a kit, and for files that the first release saved or the API was sent. */
  isCaptured: boolean;
  /** The place is the user's whole home, of which only what is imported is the agent's. */
  isImports: boolean;
}

/** What a restore will take out of the way of a path. */
export function inTheWay(root: string, path: string, live: Live): string[] {
  const at = live.obstacle ?? path;
  // Behind a link only the link goes, and never what it leads to.
  if (live.link && live.link.path !== at) return [];
  if (live.obstacle) return [live.obstacle];
  return live.stats?.isDirectory() ? filesUnder(root, path) : [];
}

/** Says which paths of one place a restore may touch, whatever the version asks for. */
export class Guard {
  readonly #bounds: Bounds;
  readonly #isMain: boolean;
  readonly #standings = new Map<string, Standing>();

  constructor(bounds: Bounds) {
    this.#bounds = bounds;
    this.#isMain = bounds.walk.site.name === MAIN;
  }

  /** Why capture would skip a file by its name, if it would. */
  skipOf(path: string): SkipKind | undefined {
    const { walk, today } = this.#bounds;
    const kind = today.skipsFile(path);
    if (kind === 'credentials' || kind === 'transcript') return kind;
    return walk.judge.file(path, this.#standingOf(foldersAround(path).at(-1) ?? '')).skip;
  }

  /** Whether capture would skip what is on disk at `path`, by its name or its content. */
  isSkipped(path: string): boolean {
    if (pathProblem(path) || this.skipOf(path)) return true;
    const whole = join(this.#bounds.root, path);
    const stats = fs.lstatSync(whole);
    if (!stats.isFile()) return !stats.isSymbolicLink();
    const { bytes } = readUpTo(whole, 1024 * 1024);
    return contentRefusal({ path, bytes }) !== undefined;
  }

  /** Whether a version may have a file at `path`, and so a link to it or a folder around it. */
  admits(path: string): boolean {
    if (pathProblem(path) || this.#isOurs(path)) return false;
    const skip = this.skipOf(path);
    return !skip || (skip === 'code' && this.#isMain);
  }

  /** Why a file or a link is not written at `path`, if it is not. */
  refusal(path: string, live: Live): string | undefined {
    const { walk, root, isImports } = this.#bounds;
    const { stats } = live;
    if (this.#isOurs(path)) return "it lies in Agent Capsule's home";
    const byName = this.admits(path) ? undefined : this.#refusalByName(path, live);
    if (byName) return byName;
    if (isImports && stats && !walk.files.has(path)) return 'the agent on disk does not import it';
    if (stats && !stats.isFile() && !stats.isDirectory() && !stats.isSymbolicLink())
      return SKIP_REASONS.special;
    const kept = inTheWay(root, path, live).find((other) => this.isSkipped(other));
    return kept && `${kept} is in its way, and is never captured`;
  }

  #refusalByName(path: string, { stats, link }: Live): string | undefined {
    const skip = this.skipOf(path) ?? 'excluded';
    if (!this.#isMain && skip !== 'excluded') return 'this place holds no such file';
    if (skip === 'agent' && this.#isInLivingAgent(path)) return "it lies in another agent's folder";
    // A new file harms nothing, and what is skipped today need not have been when it was saved.
    const isNew = this.#isMain && !stats && !link;
    const isNeverCaptured = skip === 'credentials' && this.#bounds.isCaptured;
    return isNew && !isNeverCaptured ? undefined : SKIP_REASONS[skip];
  }

  /** The first release saved an inner agent with the outer one, and may have the only copy. */
  #isInLivingAgent(path: string): boolean {
    const { root, isCaptured } = this.#bounds;
    const folder = foldersAround(path).find((part) => this.#standingOf(part).skip === 'agent');
    return isCaptured || fs.existsSync(join(root, folder ?? path));
  }

  /** A folder that the owner named inside our home is theirs. */
  #isOurs(path: string): boolean {
    const { home, root } = this.#bounds;
    return inside(root, home) !== undefined && inside(home, join(root, path)) !== undefined;
  }

  /** Judging a folder lists it, which is too slow to do for each of its files. */
  #standingOf(folder: string): Standing {
    const standing =
      this.#standings.get(folder) ?? this.#bounds.walk.judge.standingOf(folder, true);
    this.#standings.set(folder, standing);
    return standing;
  }
}
