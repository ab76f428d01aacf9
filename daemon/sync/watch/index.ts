import { resolve } from 'node:path';
import { makeCaller, RUNTIME_SCOPES } from '../../services/access/caller.ts';
import type { Home } from '../../services/home.ts';
import { watchFile } from '../../services/upkeep/status.ts';
import { AutoRestore } from './auto-restore.ts';
import type { FolderWatcher } from './folder-watcher.ts';
import { WatchMemory } from './memory.ts';
import type { Watching } from './reconcile.ts';

/** Starts watching `folders` for an account, and resolves once each has had its first scan. */
export async function startWatching(
  home: Home,
  account: string,
  folders: string[],
): Promise<{ stop(): Promise<void> }[]> {
  const memory = new WatchMemory(watchFile(home, account));
  const autoRestore = new AutoRestore();
  const watchers: FolderWatcher[] = [];
  const remember = (): Promise<void> =>
    memory
      .save(watchers.map((watcher) => watcher.status))
      .catch((error) => home.log.error({ error }, 'The state of the watchers was not saved'));
  // A runtime can write to these files, so they get no more rights than its token would.
  const context = async (): Promise<Watching> => ({
    caller: await makeCaller(home, account, { via: 'operator', scopes: RUNTIME_SCOPES }),
    memory,
    autoRestore,
  });

  for (const folder of new Set(folders.map((path) => resolve(path)))) {
    const { FolderWatcher } = await import('./folder-watcher.ts');
    const watcher = new FolderWatcher(folder, context, remember);
    watchers.push(watcher);
    home.events.on('change', (changed) => changed === account && watcher.scanSoon());
    await watcher.scan();
  }
  await remember();
  return watchers;
}
