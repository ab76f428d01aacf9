import { join } from 'node:path';
import Database from 'libsql';
import { CapsuleError } from '../../schemas/error.ts';

export interface HomeLock {
  release(): void;
}

/**
 * Takes the home's lock, unless another process has it. It is an open SQLite transaction, which is
 * a lock of the operating system: it ends with its process, so there is never a stale one to judge.
 */
export function tryLockHome(home: string): HomeLock | undefined {
  const path = join(home, 'lock');
  const database = new Database(path);
  try {
    database.exec('PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE');
  } catch (error) {
    database.close();
    const { code } = error as { code?: string };
    if (code === 'SQLITE_BUSY') return undefined;
    throw new CapsuleError('storage_failed', `${path} cannot be locked (${code}).`, {
      hint: 'It holds nothing. Stop any daemon, remove the file, and try again.',
    });
  }
  return {
    release(): void {
      database.exec('ROLLBACK');
      database.close();
    },
  };
}
