import { CapsuleError } from '../../schemas/error.ts';
import type { DiffAnswer } from '../../schemas/responses.ts';
import { type ApiClient, agentPath } from '../http/client.ts';
import { framesOf, missingOf, readOptionsFor } from '../sync/save.ts';
import { thisMachine } from '../workspace/machine.ts';
import { originOf } from '../workspace/restore/destination.ts';
import { readSource } from '../workspace/source.ts';
import type { CommonOptions } from './command.ts';
import { homePath } from './connect.ts';
import { linkTo } from './keeper.ts';
import { readInventory } from './restorable.ts';

/** How the files on disk differ from a version, as a snapshot would take them. Nothing is stored. */
export async function diffLive(
  api: ApiClient,
  options: CommonOptions,
  reference: string,
  from: string,
): Promise<Omit<DiffAnswer, 'to'> & { to: null; folder: string }> {
  const { inventory: stored } = await readInventory(api, reference, from || undefined);
  const { folder, path, isTrusted } = originOf(stored, homePath(options.home), thisMachine());
  // The comparison sends what it reads, so a version must not choose what that is.
  if (!isTrusted) {
    throw new CapsuleError(
      'conflict',
      `The version names ${folder}, which was not saved on this machine.`,
      {
        hint: 'To see what a restore would change there, run `capsule restore` with --dry-run.',
      },
    );
  }
  const link = linkTo(api, options, path);
  const id = stored.version.agent_id;
  const { captured, draft } = await readSource(
    path,
    await readOptionsFor(link, await link.keeper.find(id)),
  );
  if (!captured)
    throw new CapsuleError('validation_failed', `${path} has no files that a snapshot would keep.`);
  const frames = framesOf(captured, await missingOf(link.keeper, id, captured), {
    capsule: draft.capsule,
  });
  const answer = await api.upload<Omit<DiffAnswer, 'to'>>(
    agentPath(id, `/captures/diff?from=${stored.version.id}`),
    frames,
  );
  return { ...answer, to: null, folder };
}
