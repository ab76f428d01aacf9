import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Disk } from '../../vault/disk.ts';
import { attempt } from '../machine.ts';
import {
  ABOUT_FILE,
  type About,
  type Before,
  type Entry,
  JOURNAL_FILE,
  newRecordId,
} from './undo-store.ts';

/** Writes one undo record. It is made on first use, so a restore that changes nothing leaves none. */
export class Journal {
  readonly id: string;
  readonly folder: string;
  readonly entries: Entry[] = [];
  readonly #about: About;
  readonly #disk = new Disk();
  #isOpen = false;
  #written = 0;

  constructor(home: string, about: About) {
    this.id = newRecordId(home, new Date(about.time));
    this.folder = join(home, 'undo', this.id);
    this.#about = about;
  }

  /** Whether all that was noted is on disk, so that it can be undone later. */
  get isWhole(): boolean {
    return this.#written > 0 && this.#written === this.entries.length;
  }

  /** Keeps what stands at a path. When this returns, the path may be overwritten. */
  async keep(root: string, path: string, stats: fs.Stats | undefined): Promise<void> {
    const before = await this.#describe(join(root, path), stats);
    this.entries.push({ root, path, before });
    try {
      await this.#flush();
      if (stats) await this.#disk.syncFolder(join(this.folder, JOURNAL_FILE));
    } catch (error) {
      // A new file destroys nothing, so a home with no room does not keep an agent from coming back.
      if (!stats) return;
      this.entries.pop();
      throw error;
    }
  }

  async #describe(path: string, stats: fs.Stats | undefined): Promise<Before> {
    if (!stats) return { type: 'none' };
    const mode = stats.mode & 0o7777;
    if (stats.isSymbolicLink()) return { type: 'link', target: fs.readlinkSync(path) };
    if (stats.isDirectory()) return { type: 'folder', mode };
    if (!stats.isFile()) throw new Error(`${path} is not a regular file, and cannot be kept`);
    await this.#open();
    const copy = `${this.entries.length}-${[...basename(path)].slice(-50).join('')}`;
    const kept = join(this.folder, 'files', copy);
    // A second name for the same file also catches what a runtime appends at the last moment.
    const isLinked = stats.nlink === 1 && attempt(() => fs.linkSync(path, kept) ?? true);
    if (!isLinked) fs.copyFileSync(path, kept, fs.constants.COPYFILE_FICLONE);
    if (!isLinked || mode & 0o400) await this.#disk.syncFolder(kept);
    await this.#disk.syncFolder(dirname(kept));
    return { type: 'file', mode, copy };
  }

  async #open(): Promise<void> {
    if (this.#isOpen) return;
    fs.mkdirSync(join(this.folder, 'files'), { recursive: true, mode: 0o700 });
    fs.writeFileSync(join(this.folder, JOURNAL_FILE), '');
    await this.#disk.replace(join(this.folder, ABOUT_FILE), JSON.stringify(this.#about));
    await this.#disk.syncFolder(dirname(this.folder));
    await this.#disk.syncFolder(dirname(dirname(this.folder)));
    this.#isOpen = true;
  }

  async #flush(): Promise<void> {
    await this.#open();
    // Each line starts afresh, so that one cut short by a full disk spoils no other.
    const lines = this.entries.slice(this.#written).map((entry) => `\n${JSON.stringify(entry)}`);
    fs.appendFileSync(join(this.folder, JOURNAL_FILE), lines.join(''));
    this.#written = this.entries.length;
  }
}
