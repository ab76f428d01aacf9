import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';

const RESERVE_BYTES = 512 * 1024;
const PORTION_BYTES = 64 * 1024;

function isLackOfRoom(error: unknown): boolean {
  const { code = '', cause } = (error ?? {}) as NodeJS.ErrnoException;
  // SQLite reports a spent disk quota as a failed write.
  if (/^(storage_full|ENOSPC|EDQUOT|SQLITE_IOERR_WRITE)$/.test(code)) return true;
  return cause !== undefined && isLackOfRoom(cause);
}

/** Room on the home's disk, held back so that access can still be taken away when the disk is full. */
export class Reserve {
  readonly #path: string;

  constructor(home: string) {
    this.#path = join(home, 'reserve');
  }

  /** Takes what the reserve lacks, unless that would use the disk's last room. */
  refill(): void {
    try {
      const lacking = RESERVE_BYTES - this.#size();
      if (lacking <= 0) return;
      const { bavail, bsize } = fs.statfsSync(join(this.#path, '..'));
      // Zeros would take no room on a disk that compresses.
      if (bavail * bsize >= 2 * RESERVE_BYTES) fs.appendFileSync(this.#path, randomBytes(lacking));
    } catch {
      // A home works without a reserve.
    }
  }

  /** Runs `task`, which must be safe to repeat, and frees a portion each time that it lacks room. */
  async spendOn<T>(task: () => T | Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await task();
      } catch (error) {
        const size = isLackOfRoom(error) ? this.#size() : 0;
        if (size === 0) throw error;
        fs.truncateSync(this.#path, Math.max(0, size - PORTION_BYTES));
      }
    }
  }

  #size(): number {
    return fs.statSync(this.#path, { throwIfNoEntry: false })?.size ?? 0;
  }
}
