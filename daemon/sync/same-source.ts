import fs from 'node:fs';
import { basename, join } from 'node:path';
import { MAIN } from '../../schemas/capture.ts';
import { unless } from '../../schemas/error.ts';
import type { InventoryAnswer } from '../../schemas/responses.ts';
import { recallAll, recallFolder } from '../workspace/folder-memory.ts';
import { fromPortable, realPath } from '../workspace/machine.ts';
import type { Reading } from '../workspace/source.ts';
import type { Keeper, KnownAgent } from './keeper.ts';

/** Whether a version holds mostly what was just read, as it does after its folder has moved. */
function isAlike({ files }: InventoryAnswer, { captured }: Reading): boolean {
  const olds = files.filter(({ place }) => place === MAIN);
  const now = new Set(captured?.files.map(({ digest }) => digest));
  return olds.length > 0 && 2 * olds.filter(({ digest }) => now.has(digest)).length >= olds.length;
}

function cameFrom(newest: InventoryAnswer, path: string, reading: Reading): boolean {
  const manifest = reading.captured?.manifest;
  const { capture, version, files } = newest;
  if (!capture || !manifest)
    return version.import_origin?.filename === basename(path) || isAlike(newest, reading);
  const name = capture.kind === 'file' ? (files[0]?.path ?? '') : '';
  const origin = join(fromPortable(capture.places[0]?.path ?? '', manifest.user_home), name);
  return (
    realPath(origin) === realPath(path) || (!fs.existsSync(origin) && isAlike(newest, reading))
  );
}

/** Of the agents with this source's name, the one that is this source. A name alone joins no histories. */
export async function findSameSource(
  keeper: Keeper,
  home: string,
  path: string,
  reading: Reading,
): Promise<KnownAgent | undefined> {
  const fold = (text: string): string => text.normalize('NFC').toLowerCase();
  const name = fold(reading.draft.capsule.meta.agent_name);
  const named = (await keeper.list()).filter(
    (agent) => fold(agent.name) === name || agent.slug === name,
  );
  const remembered = named.find(({ id }) => id === recallFolder(home, path)?.agent_id);
  if (remembered) return remembered;
  // The first release noted no path, so a folder that it saved is taken to be there still.
  const present = recallAll(home).filter(
    (item) => item.is_source && (!item.path || fs.existsSync(item.path)),
  );
  for (const agent of named.filter(({ id }) => !present.some(({ agent_id }) => agent_id === id))) {
    const newest = await unless(keeper.inventory(agent.id), 'storage_failed');
    if (!newest || cameFrom(newest, path, reading)) return agent;
  }
  return undefined;
}
