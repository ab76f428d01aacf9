import { hash } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { Disk, readIfPresent } from '../vault/disk.ts';

/** How `capsule snapshot` last saved a workspace, so that a later snapshot or a watcher carries on the same way. */
export interface FolderChoice {
  agent_id: string;
  exclude: string[];
}

function pathOf(home: string, folder: string): string {
  return join(home, 'watch', `folder-${hash('sha256', fs.realpathSync(folder)).slice(0, 16)}.json`);
}

export function recallFolder(home: string, folder: string): FolderChoice | undefined {
  const bytes = readIfPresent(pathOf(home, folder));
  return bytes && JSON.parse(bytes.toString());
}

export async function rememberFolder(
  home: string,
  folder: string,
  choice: FolderChoice,
): Promise<void> {
  const json = JSON.stringify(choice);
  if (json !== JSON.stringify(recallFolder(home, folder)))
    await new Disk().replace(pathOf(home, folder), json);
}
