import fs from 'node:fs';
import { join } from 'node:path';
import { LRUCache } from 'lru-cache';
import { CapsuleError } from '../../schemas/error.ts';
import { Batch } from './batch.ts';
import { FOLDER_MODE, type Tree, type TreeEntry } from './encoding.ts';
import type { Repository } from './repository.ts';

/** For `catch`: an object that cannot be read gives nothing, and any other failure is thrown on. */
export function ifDamaged(error: unknown): undefined {
  if (error instanceof CapsuleError && error.code === 'storage_failed') return undefined;
  throw error;
}

/** The part of a tree that can still be read. */
export interface Salvaged {
  entries: Tree;
  /** The folders that had to be made anew, without their damaged entries. */
  batch: Batch;
  /** Object ids by path. The path of the tree itself is empty. */
  damaged: Map<string, string>;
}

function stampOf(path: string): string | undefined {
  const stat = fs.statSync(path, { throwIfNoEntry: false });
  return stat && `${stat.ino} ${stat.size} ${stat.ctimeMs}`;
}

/** Finds out what a new version may lean on. An object is read again only when its file has changed. */
export class Salvage {
  readonly #repository: Repository;
  readonly #soundAt = new LRUCache<string, string>({ max: 100_000 });

  constructor(repository: Repository) {
    this.#repository = repository;
  }

  async of(root: string): Promise<Salvaged> {
    const packs = this.#stampOfPacks();
    const batch = new Batch();
    const damaged = new Map<string, string>();
    const sift = async (tree: string, prefix: string): Promise<Tree> => {
      const kept = new Map<string, TreeEntry>();
      for (const [name, entry] of await this.#repository.objects.readTree(tree)) {
        const before = damaged.size;
        if (!(await this.#isSound(entry.oid, packs))) {
          damaged.set(prefix + name, entry.oid);
          continue;
        }
        const inner = entry.mode === FOLDER_MODE && (await sift(entry.oid, `${prefix}${name}/`));
        if (!inner || damaged.size === before) kept.set(name, entry);
        else if (inner.size > 0) kept.set(name, { ...entry, oid: batch.tree(inner) });
      }
      return kept;
    };
    if (await this.#isSound(root, packs)) return { entries: await sift(root, ''), batch, damaged };
    return { entries: new Map(), batch, damaged: damaged.set('', root) };
  }

  /** Writes the damaged objects that `batch` has again. In a pack, the damaged copy could hide them. */
  async mend({ damaged }: Pick<Salvaged, 'damaged'>, batch: Batch): Promise<void> {
    for (const oid of new Set(damaged.values())) {
      const one = new Batch();
      const wrapped = batch.objects.get(oid);
      const spilled = wrapped ? undefined : batch.read(oid);
      if (wrapped) one.objects.set(oid, wrapped);
      if (spilled) one.blob(spilled);
      if (one.objects.size > 0) await this.#repository.save(one, []);
    }
  }

  async #isSound(oid: string, packs: string): Promise<boolean> {
    const { gitdir, objects } = this.#repository;
    const stamp = stampOf(`${gitdir}/objects/${oid.slice(0, 2)}/${oid.slice(2)}`) ?? packs;
    if (this.#soundAt.get(oid) === stamp) return true;
    if (!(await objects.read(oid).catch(ifDamaged))) return false;
    this.#soundAt.set(oid, stamp);
    return true;
  }

  #stampOfPacks(): string {
    const folder = join(this.#repository.gitdir, 'objects', 'pack');
    const names = fs.existsSync(folder) ? fs.readdirSync(folder) : [];
    return names.map((name) => stampOf(join(folder, name))).join();
  }
}
