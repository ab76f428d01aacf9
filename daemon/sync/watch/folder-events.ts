import fs from 'node:fs';
import { nameRefusal } from '../../importers/workspace/refusals.ts';
import { attempt } from '../../workspace/machine.ts';

/** Past this, the system's watches could run out for other programs. The rest is seen by the clock. */
const MAX_FOLDERS = 4000;

/** Listens to a set of folders: one watch for each, however many files it holds. */
export class FolderEvents {
  readonly #watches = new Map<string, { inode: number; watcher: fs.FSWatcher }>();
  readonly #onChange: () => void;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  /** Says whether any folder is new, in which case what was written there meanwhile was not heard. */
  listenTo(folders: string[]): boolean {
    const shallowFirst = [...new Set(folders)]
      .sort((a, b) => a.length - b.length)
      .slice(0, MAX_FOLDERS);
    const inodes = new Map(
      shallowFirst.map((folder) => [folder, attempt(() => fs.statSync(folder).ino)]),
    );
    for (const [folder, { inode }] of this.#watches)
      if (inodes.get(folder) !== inode) this.#drop(folder);
    const before = this.#watches.size;
    for (const [folder, inode] of inodes) {
      if (inode !== undefined && !this.#watches.has(folder))
        attempt(() => this.#add(folder, inode));
    }
    return this.#watches.size > before;
  }

  #add(folder: string, inode: number): void {
    const watcher = fs.watch(folder, (_, name) => {
      // A folder that is made again may get its old inode, and the old watch hears nothing of it.
      if (!fs.existsSync(folder) || folder.endsWith(`/${name}`)) this.#drop(folder);
      if (!name || !nameRefusal(name)) this.#onChange();
    });
    watcher.on('error', () => this.#drop(folder));
    this.#watches.set(folder, { inode, watcher });
  }

  #drop(folder: string): void {
    this.#watches.get(folder)?.watcher.close();
    this.#watches.delete(folder);
  }
}
