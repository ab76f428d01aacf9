import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { foldersAround } from '../../../schemas/files.ts';
import { Disk, errorCode } from '../../vault/disk.ts';
import { attempt } from '../machine.ts';
import type { Journal } from './journal.ts';

const MAX_RECOPIES = 5;

export function statOf(path: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (errorCode(error) === 'ENOTDIR' || errorCode(error) === 'ELOOP') return undefined;
    throw error;
  }
}

export function temporaryBeside(path: string, id: string): string {
  return join(dirname(path), `.capsule-tmp-${id}`);
}

function isSame(a: fs.Stats | undefined, b: fs.Stats | undefined): boolean {
  return a?.ino === b?.ino && a?.size === b?.size && a?.mtimeMs === b?.mtimeMs;
}

/**
 * Changes the owner's files. Whatever stands at a path goes into the journal first, a file appears
 * whole or not at all, and no link is ever written through.
 */
export class Writer {
  readonly #journal: Journal;
  readonly #disk = new Disk();
  readonly #touched = new Set<string>();

  constructor(journal: Journal) {
    this.#journal = journal;
  }

  /** `content` is the bytes, or the path of a file that has them. Without `mode`, the umask decides. */
  file(root: string, path: string, content: Uint8Array | string, mode?: number): Promise<void> {
    return this.#replace(root, path, async (temporary) => {
      const isScript = content[0] === 0x23 && content[1] === 0x21;
      const first = mode === undefined ? (isScript ? 0o777 : 0o666) : 0o600;
      if (typeof content === 'string')
        fs.copyFileSync(content, temporary, fs.constants.COPYFILE_EXCL);
      else fs.writeFileSync(temporary, content, { flag: 'wx', mode: first });
      await this.#disk.syncFolder(temporary);
      if (mode !== undefined) fs.chmodSync(temporary, mode);
    });
  }

  link(root: string, path: string, target: string): Promise<void> {
    return this.#replace(root, path, async (temporary) => fs.symlinkSync(target, temporary));
  }

  async folder(root: string, path: string, mode?: number): Promise<void> {
    await this.#makeWay(root, path ? `${path}/` : '');
    const stats = fs.lstatSync(join(root, path));
    if (mode === undefined || (stats.mode & 0o7777) === mode) return;
    await this.#journal.keep(root, path, stats);
    fs.chmodSync(join(root, path), mode);
  }

  /** A folder goes only if it is empty. */
  async remove(root: string, path: string): Promise<void> {
    const whole = join(root, path);
    if (!statOf(whole)) return;
    await this.#makeWay(root, path);
    const stats = fs.lstatSync(whole);
    if (stats.isDirectory() && fs.readdirSync(whole).length > 0) return;
    await this.#keep(root, path, async () => {});
    (stats.isDirectory() ? fs.rmdirSync : fs.unlinkSync)(whole);
  }

  async finish(): Promise<void> {
    for (const folder of this.#touched) await this.#disk.syncFolder(folder).catch(() => {});
  }

  async #replace(
    root: string,
    path: string,
    make: (temporary: string) => Promise<void>,
  ): Promise<void> {
    const whole = join(root, path);
    await this.#makeWay(root, path);
    if (statOf(whole)?.isDirectory()) await this.#clear(root, path);
    const temporary = temporaryBeside(whole, this.#journal.id);
    try {
      await this.#keep(root, path, () => make(temporary));
      fs.renameSync(temporary, whole);
    } finally {
      attempt(() => fs.unlinkSync(temporary));
    }
  }

  /** Keeps what is at a path, and keeps it again if the runtime writes to it during `meanwhile`. */
  async #keep(root: string, path: string, meanwhile: () => Promise<void>): Promise<void> {
    const whole = join(root, path);
    let kept = statOf(whole);
    await this.#journal.keep(root, path, kept);
    this.#touched.add(dirname(whole));
    await meanwhile();
    for (let copies = 0; !isSame(kept, statOf(whole)); copies++) {
      if (copies === MAX_RECOPIES) throw new Error(`${whole} keeps changing; stop its runtime`);
      kept = statOf(whole);
      await this.#journal.keep(root, path, kept);
    }
  }

  async #clear(root: string, path: string): Promise<void> {
    const isFolder = statOf(join(root, path))?.isDirectory();
    for (const name of isFolder ? fs.readdirSync(join(root, path)) : []) {
      await this.#clear(root, `${path}/${name}`);
    }
    await this.remove(root, path);
  }

  /** Makes `root`, and each folder around `path` in it, a real folder. */
  async #makeWay(root: string, path: string): Promise<void> {
    if (!fs.existsSync(root)) await this.folder(dirname(root), basename(root));
    for (const folder of foldersAround(path)) {
      const whole = join(root, folder);
      const stats = statOf(whole);
      if (stats?.isDirectory()) continue;
      const beyond = stats?.isSymbolicLink()
        ? attempt(() => fs.realpathSync.native(whole))
        : undefined;
      const names = beyond ? (attempt(() => fs.readdirSync(beyond)) ?? []) : [];
      await this.#keep(root, folder, async () => {});
      if (stats) fs.unlinkSync(whole);
      fs.mkdirSync(whole);
      // A linked folder becomes a folder of links, so all that was seen through it still is.
      for (const name of names)
        await this.link(root, `${folder}/${name}`, join(beyond ?? '', name));
    }
  }
}
