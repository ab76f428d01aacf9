import fs from 'node:fs';
import { dirname, join, posix, resolve, sep } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  MAIN,
  type Omission,
  type OmissionKind,
  type Role,
  type SkipKind,
  type Skipped,
} from '../../schemas/capture.ts';
import { pathProblem } from '../../schemas/files.ts';
import {
  type FolderEntry,
  type LinkEntry,
  type Located,
  linkDestination,
} from '../../schemas/manifest.ts';
import { SKIP_REASONS } from '../capsule/reasons.ts';
import { errorCode } from '../vault/disk.ts';
import type { Judge, Site, Standing } from './judge.ts';
import { attempt, inside, realPath } from './machine.ts';

const VISITS_PER_TURN = 500;
const MAX_LINKS_FOLLOWED = 3;

/** A file that belongs to the agent by its name. It has not been read. */
export interface Found extends Located {
  real: string;
  stats: fs.Stats;
  role: Role;
  /** The owner asked for it, so only what is never captured keeps it out. */
  isIncluded: boolean;
}

interface Step extends Standing {
  /** The real folders that links have led to on the way here. */
  followed: string[];
}

export function modeOf({ mode }: fs.Stats): string {
  return (mode & 0o777).toString(8).padStart(3, '0');
}

export function unreadable(error: unknown): string {
  const code = errorCode(error);
  return code === 'EACCES' || code === 'EPERM'
    ? 'permission denied'
    : `it cannot be read (${code})`;
}

/** Lists one place: its files, links and folders, and why each other path is left out. */
export class Walk {
  readonly site: Site;
  readonly judge: Judge;
  readonly files = new Map<string, Found>();
  readonly links: LinkEntry[] = [];
  readonly folders: FolderEntry[] = [];
  readonly skipped: Skipped[] = [];
  readonly omissions: Omission[] = [];
  /** Every real folder that was entered, for a watcher. */
  readonly entered = new Set<string>();
  readonly #targets: { path: string; role: Role }[] = [];
  readonly #root: string;
  #visits = 0;

  constructor(site: Site, judge: Judge) {
    this.site = site;
    this.judge = judge;
    this.#root = realPath(site.root);
  }

  async run(): Promise<void> {
    await this.#guard('', async () => {
      await this.#enter('', this.#root, fs.statSync(this.#root), { followed: [] });
    });
    // A link is no use without what it leads to, even where that would pass for code.
    for (const { path, role } of this.#targets) await this.add(path, role);
  }

  /** Takes a path that the runtime loads by an import or a link, wherever it lies in the place. */
  async add(path: string, role: Role): Promise<void> {
    const known = this.files.get(path);
    if (known?.role === 'other') known.role = role;
    if (known || pathProblem(path)) return;
    await this.#guard(path, async () => {
      const real = fs.realpathSync.native(join(this.site.root, path));
      const stats = fs.statSync(real);
      const isLinked = inside(this.#root, real) !== path;
      const standing = this.judge.standingOf(path, false);
      const isCode = standing.skip === 'code' && this.site.name === MAIN;
      const skip =
        (isCode ? undefined : standing.skip) ?? (isLinked && this.#farEnd(real, false, role));
      if (skip) this.#skip(path, skip);
      else if (stats.isFile()) this.#take(path, real, stats, standing, role);
    });
  }

  async #guard(path: string, task: () => Promise<void>): Promise<void> {
    try {
      await task();
    } catch (error) {
      const code = errorCode(error);
      if (!code) throw error;
      if (path.includes('\ufffd')) this.#omit(path, 'name', 'its name is not UTF-8');
      // What has just been removed is no longer the agent's.
      else if (code !== 'ENOENT' && code !== 'ENOTDIR') {
        const isFolder = attempt(() => fs.statSync(join(this.site.root, path)).isDirectory());
        const { skip } = path ? this.judge.standingOf(path, isFolder ?? false) : {};
        const shown = isFolder && path ? `${path}/` : path;
        if (skip) this.#skip(shown, skip);
        else this.#omit(shown, 'unreadable', unreadable(error));
      }
    }
  }

  async #enter(path: string, real: string, stats: fs.Stats, around: Step): Promise<void> {
    const names = fs.readdirSync(real).sort();
    const standing = path ? this.judge.folder(path, real, names, around) : {};
    if (standing.skip && !this.judge.mayEnter(path, standing))
      return this.#skip(`${path}/`, standing.skip);
    this.entered.add(real);
    const count = this.files.size;
    for (const name of names) {
      if (++this.#visits % VISITS_PER_TURN === 0) await nextTurn();
      const inner = path ? `${path}/${name}` : name;
      const step = { ...standing, followed: around.followed };
      await this.#guard(inner, () => this.#visit(inner, join(real, name), step));
    }
    const isWanted =
      names.length === 0 ? !this.judge.file(`${path}/a`.replace(/^\//, ''), standing).skip : false;
    const isUnusual = this.files.size > count && modeOf(stats) !== '755';
    if ((isWanted || isUnusual) && !(path && pathProblem(path))) {
      this.folders.push({ place: this.site.name, path, mode: modeOf(stats) });
    }
  }

  async #visit(path: string, real: string, around: Step): Promise<void> {
    const stats = fs.lstatSync(real);
    // Git would take `.gitattributes` in a version for its own.
    if (pathProblem(path)?.includes('git reserves')) {
      return this.#skip(stats.isDirectory() ? `${path}/` : path, 'repository');
    }
    if (stats.isSymbolicLink()) return this.#follow(path, real, around);
    if (stats.isDirectory()) return this.#enter(path, real, stats, around);
    const standing = this.judge.file(path, around);
    const isSeenThroughLink = around.followed.length > 0 && inside(this.#root, real) !== undefined;
    const skip =
      standing.skip ??
      (isSeenThroughLink ? this.#farEnd(real, false, 'folder') : undefined) ??
      (stats.isFile() ? undefined : 'special');
    return skip ? this.#skip(path, skip) : this.#take(path, real, stats, standing);
  }

  async #follow(path: string, link: string, around: Step): Promise<void> {
    const real = attempt(() => fs.realpathSync.native(link));
    const stats = real === undefined ? undefined : fs.statSync(real);
    const isFolder = stats?.isDirectory() ?? false;
    const shown = isFolder ? `${path}/` : path;
    const isLoadedFolder = isFolder && this.judge.holdsLoaded(path);
    const role = isFolder ? (isLoadedFolder ? 'folder' : 'other') : this.judge.rules.roleOf(path);
    const standing = isLoadedFolder
      ? this.judge.folder(path, link, [], around)
      : this.judge.file(path, around);
    if (standing.skip) return this.#skip(shown, standing.skip);

    const text = fs.readlinkSync(link).replaceAll(sep, '/');
    const end = real ?? resolve(dirname(link), text);
    const target = inside(this.#root, end);
    const refusal = real && this.#farEnd(real, isFolder, role);
    if (refusal) return this.#skip(shown, refusal);
    if (target !== undefined && around.followed.length === 0) this.#keepLink(path, text, target);
    if (!real || !stats) return this.#skip(path, 'link', 'it is a link that leads nowhere');

    if (role === 'folder') {
      const isCircle = inside(real, link) !== undefined || around.followed.includes(real);
      if (isCircle || around.followed.length === MAX_LINKS_FOLLOWED) {
        return this.#skip(shown, 'link', 'it is a link that could lead in a circle');
      }
      return this.#enter(path, real, stats, { ...standing, followed: [...around.followed, real] });
    }
    if (stats.isFile()) this.#take(path, real, stats, standing);
    else if (!isFolder) this.#skip(path, 'special');
  }

  /** A link's target must pass too, or `notes.md` could be another name for `.env`. */
  #farEnd(real: string, isFolder: boolean, role: Role | 'folder'): SkipKind | undefined {
    const target = inside(this.#root, real);
    if (target === undefined) return this.judge.outside(real, isFolder, role);
    const { skip } = target ? this.judge.standingOf(target, isFolder) : {};
    return skip === 'code' && role !== 'other' ? undefined : skip;
  }

  #keepLink(path: string, text: string, end: string): void {
    if (pathProblem(path)) return;
    const direct = posix.relative(`/${posix.dirname(path)}`, `/${end}`) || '.';
    const target = [text, direct].find(
      (item) => linkDestination({ path, target: item }) !== undefined,
    );
    // In another place, a restore may write only what the layout lists: the files are kept, and not the link.
    const isWritable = this.site.name === MAIN || !this.judge.standingOf(end, false).skip;
    if (target && isWritable) this.links.push({ place: this.site.name, path, target });
  }

  #take(path: string, real: string, stats: fs.Stats, { verdict }: Standing, given?: Role): void {
    const problem = pathProblem(path);
    if (problem) {
      this.#omit(path, 'name', `its path ${problem}`);
      return;
    }
    const own = this.judge.rules.roleOf(path);
    const role = own === 'other' ? (given ?? own) : own;
    const isIncluded = verdict === 'include';
    this.files.set(path, { place: this.site.name, path, real, stats, role, isIncluded });
    const target = this.links.length > 0 ? inside(this.#root, real) : undefined;
    if (target && target !== path) this.#targets.push({ path: target, role });
  }

  #skip(path: string, kind: SkipKind, reason = SKIP_REASONS[kind]): void {
    this.skipped.push({ place: this.site.name, path, kind, reason });
  }

  #omit(path: string, kind: OmissionKind, reason: string): void {
    this.omissions.push({ place: this.site.name, path, kind, reason });
  }
}
