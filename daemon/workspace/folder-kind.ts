import fs from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { WORKSPACE_MARKER } from '../importers/workspace/allow-list.ts';
import { slugOfFile } from '../sync/capsule-file.ts';

/** Whether a folder is one agent's own. A folder named `capsules` may hold instructions for its editors. */
export function isAgentFolder(folder: string): boolean {
  const names = fs.readdirSync(folder);
  if (basename(resolve(folder)) === 'capsules')
    return names.some((name) => /^soul\.md$/i.test(name));
  return names.some((name) => WORKSPACE_MARKER.test(name) || name === 'SKILL.md');
}

/** The paths of the capsule files directly in a folder. */
export async function listCapsuleFiles(folder: string): Promise<string[]> {
  const paths: string[] = [];
  for (const name of fs.readdirSync(folder).sort()) {
    const path = join(folder, name);
    if (fs.statSync(path, { throwIfNoEntry: false })?.isFile() && (await slugOfFile(name)))
      paths.push(path);
  }
  return paths;
}
