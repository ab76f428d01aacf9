import { setImmediate as nextTurn } from 'node:timers/promises';
import { MAIN, type Omission, Role, type Skipped } from '../../schemas/capture.ts';
import type { Limits } from '../../schemas/config.ts';
import type { FileBytes } from '../../schemas/files.ts';
import { type Capture, type FileEntry, type Manifest, treePath } from '../../schemas/manifest.ts';
import { SKIP_REASONS } from '../capsule/reasons.ts';
import { findSecrets } from '../capsule/secret-patterns.ts';
import type { PlacedFile } from '../runtimes/draft.ts';
import { rolesOf } from '../runtimes/roles.ts';
import { describeSize, type Examined, examine, type Sound } from './examine.ts';
import type { FileIndex } from './file-index.ts';
import { toListed, withCodeByFolder } from './left-out.ts';
import type { Grounds, Listing } from './listing.ts';
import { toPortable } from './machine.ts';
import { type Found, modeOf } from './walk.ts';

/** This much is kept from the reading for the sending. The rest is read again. */
const MAX_HELD_BYTES = 32 * 1024 * 1024;
const MS_PER_TURN = 20;

export type CaptureLimits = Pick<Limits, 'max_files' | 'max_files_bytes' | 'max_file_bytes'>;

export interface Taken extends Found, Sound {
  bytes?: Uint8Array;
}

/** If not everything fits, what makes the agent itself goes first, and then the smaller files. */
function byImportance(a: Found, b: Found): number {
  return Role.options.indexOf(a.role) - Role.options.indexOf(b.role) || a.stats.size - b.stats.size;
}

function isClean(text: string): boolean {
  return findSecrets(text).every(({ level }) => level === 'low');
}

/** An agent's files as they were read from disk: judged, masked and ready to be sent. */
export class Captured {
  readonly listing: Listing;
  readonly #grounds: Grounds;
  readonly #kind: Capture['kind'];
  readonly #limits: CaptureLimits;
  readonly #taken = new Map<string, Taken>();
  readonly #skipped: Skipped[] = [];
  readonly #omissions: Omission[] = [];
  #bytes = 0;
  #held = 0;

  constructor(grounds: Grounds, listing: Listing, limits: CaptureLimits, kind: Capture['kind']) {
    this.listing = listing;
    this.#grounds = grounds;
    this.#limits = limits;
    this.#kind = kind;
  }

  async read(index: FileIndex): Promise<this> {
    const found = this.listing.walks.flatMap((walk) => [...walk.files.values()]);
    let turnAt = Date.now();
    for (const file of found.sort(byImportance)) {
      const known = index.get(file);
      const { result, bytes } = known
        ? { result: known }
        : examine(file, this.#limits.max_file_bytes);
      if (!known) index.set(file, result);
      this.#note(file, result, bytes);
      if (Date.now() - turnAt < MS_PER_TURN) continue;
      await nextTurn();
      turnAt = Date.now();
    }
    index.save();
    return this;
  }

  /** In order of place and path. */
  get files(): Taken[] {
    return [...this.#taken].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, file]) => file);
  }

  /** For the importer, which reads only a few. */
  get readable(): PlacedFile[] {
    return this.files.map((file) => ({
      ...file,
      read: async () => this.#contentOf(file) ?? new Uint8Array(),
    }));
  }

  /** The content of the files with these digests. One that has changed since goes as it is now. */
  async *contents(digests: Iterable<string>): AsyncGenerator<FileBytes> {
    const wanted = new Set(digests);
    for (const file of this.files) {
      if (!wanted.has(file.digest)) continue;
      const bytes = this.#contentOf(file);
      if (bytes) yield { path: treePath(file), bytes };
      if (this.#taken.get(treePath(file))?.digest === file.digest) wanted.delete(file.digest);
    }
  }

  get manifest(): Manifest {
    const { machine, selection } = this.#grounds;
    const { walks } = this.listing;
    const { files } = this;
    const places = walks.map(({ site: { name, root, mounts }, site }) => ({
      name,
      path: toPortable(root, machine.home),
      key: this.#grounds.places.find((place) => place === site)?.key,
      mounts,
    }));
    const roleOf = rolesOf(places);
    const toEntry = (file: Taken): FileEntry => ({
      place: file.place,
      path: file.path,
      digest: file.digest,
      mode: modeOf(file.stats),
      role: file.role === roleOf(file) ? undefined : file.role,
    });
    // In the other places nearly everything is somebody else's, so only what may surprise is told.
    const skipped = [...walks.flatMap((walk) => walk.skipped), ...this.#skipped].filter(
      ({ place, kind }) => place === MAIN || !['code', 'cache', 'agent'].includes(kind),
    );
    const omissions = [...walks.flatMap((walk) => walk.omissions), ...this.listing.omissions];
    return {
      kind: this.#kind,
      user_home: machine.home,
      places,
      selection,
      files: files.map(toEntry),
      links: walks
        .flatMap((walk) => walk.links)
        .filter((link) => isClean(`${link.path} ${link.target}`)),
      folders: walks.flatMap((walk) => walk.folders).filter(({ path }) => isClean(path)),
      skipped: toListed(withCodeByFolder(skipped, files)),
      omissions: toListed([...omissions, ...this.#omissions]),
      masked: files.flatMap(({ place, path, masks }) =>
        masks ? [{ place, path, secrets: masks.slice(0, 1000) }] : [],
      ),
    };
  }

  #contentOf(file: Taken): Uint8Array | undefined {
    const current = this.#taken.get(treePath(file));
    if (!current || current.bytes) return current?.bytes;
    const { result, bytes } = examine(file, this.#limits.max_file_bytes);
    this.#taken.delete(treePath(file));
    this.#bytes -= current.size;
    this.#note(file, result, bytes);
    return this.#taken.has(treePath(file)) ? bytes : undefined;
  }

  #note(file: Found, result: Examined, bytes: Uint8Array | undefined): void {
    const { place, path, real, stats, role, isIncluded } = file;
    const { max_files, max_files_bytes, max_file_bytes } = this.#limits;
    const omit = (reason: string, kind: Omission['kind'] = 'too_large'): void => {
      this.#omissions.push({ place, path, kind, reason });
    };
    if ('isGone' in result) return;
    if ('skip' in result) {
      this.#skipped.push({ place, path, kind: result.skip, reason: SKIP_REASONS[result.skip] });
    } else if ('omit' in result) {
      omit(result.reason, result.omit);
    } else if (this.#taken.size >= max_files) {
      omit(`the plan takes ${max_files.toLocaleString('en')} files`);
    } else if (this.#bytes + result.size > max_files_bytes || result.size > max_file_bytes) {
      omit(`it does not fit in the ${describeSize(max_files_bytes)} that the plan takes`);
    } else {
      const held = bytes && this.#held + bytes.length <= MAX_HELD_BYTES ? bytes : undefined;
      this.#held += held?.length ?? 0;
      this.#bytes += result.size;
      const taken = { place, path, real, stats, role, isIncluded, ...result, bytes: held };
      this.#taken.set(treePath(file), taken);
    }
  }
}
