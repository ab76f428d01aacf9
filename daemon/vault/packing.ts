import fs from 'node:fs';
import { join } from 'node:path';
import { git, requireGit, tryGit } from './git.ts';
import { Queues } from './queue.ts';
import type { Repository } from './repository.ts';

const MAX_PACKS = 8;

/** Far longer than any write takes between its objects and its ref. */
const GRACE = '1.hour.ago';

const PACK_OBJECTS = [
  '-c',
  'pack.writeReverseIndex=false',
  'pack-objects',
  '--quiet',
  '--non-empty',
  '--delta-base-offset',
  '--threads=1',
  '--window=4',
  '--depth=400',
  '--compression=9',
];

/** What `git maintenance` may have written about the packs and commits that a repack removes. */
const CACHES = [
  'pack/multi-pack-index',
  'pack/multi-pack-index.d',
  'info/commit-graph',
  'info/commit-graphs',
];

const turns = new Queues();

function packFolder({ gitdir }: Repository): string {
  return join(gitdir, 'objects/pack');
}

function packFiles(repository: Repository): string[] {
  return fs.readdirSync(packFolder(repository));
}

/** A name whose hash in git falls as `place` rises. The hash takes two bits from each letter, the last ones highest. */
function nameFor(place: number): string {
  const rank = 4 ** 12 - 1 - place;
  return Array.from({ length: 12 }, (_, digit) => '0123'[(rank >> (2 * digit)) & 3]).join('');
}

/**
 * Git looks for a delta among objects of like name and size, which for thousands of `capsule.yaml`
 * is a matter of luck. Renamed, each version stands next to its successor instead.
 */
function inHistoryOrder(listing: string): string {
  const byPath = new Map<string, string[]>();
  for (const line of listing.split('\n')) {
    if (!/^[0-9a-f]{40}/.test(line)) continue;
    const path = line.slice(40);
    (byPath.get(path) ?? byPath.set(path, []).get(path))?.push(line.slice(0, 40));
  }
  return [...byPath.values()]
    .flat()
    .map((oid, place) => `${oid} ${nameFor(place)}\n`)
    .join('');
}

/** Packs what the tips reach, and gives the new packs' ids. It only ever adds files. */
async function writePack(
  repository: Repository,
  tips: Buffer,
  flags: { list: string[]; pack: string[] },
  signal?: AbortSignal,
): Promise<string[]> {
  // Writers wait for a gc, so only the daemon's own packing, which it can stop, runs at low priority.
  const options = { gitdir: repository.gitdir, signal, background: signal !== undefined };
  const listing = await git(['rev-list', '--objects', '--topo-order', '--stdin', ...flags.list], {
    ...options,
    input: tips,
  });
  const args = [...PACK_OBJECTS, ...flags.pack, join(packFolder(repository), 'pack')];
  const written = await git(args, {
    ...options,
    input: inHistoryOrder(listing.toString('latin1')),
  });
  await repository.disk.syncFolder(packFolder(repository));
  return written.toString().split('\n').filter(Boolean);
}

/** What every ref points at. With the paranoia on, a damaged ref is an error, and not one to leave out. */
function readTips({ gitdir }: Repository): Promise<Buffer> {
  return git(['rev-parse', '--all'], { gitdir, env: { GIT_REF_PARANOIA: '1' } });
}

/** We delete, and not git: a git that outlived a killed daemon would delete its successor's objects. */
async function removePacks(repository: Repository, files: string[], kept: string[]): Promise<void> {
  await repository.fetches.finished();
  for (const cache of CACHES)
    fs.rmSync(join(repository.gitdir, 'objects', cache), { recursive: true, force: true });
  const doomed = files.filter((name) => !kept.some((id) => name.startsWith(`pack-${id}.`)));
  const indexesFirst = doomed.toSorted(
    (a, b) => Number(b.endsWith('.idx')) - Number(a.endsWith('.idx')),
  );
  for (const name of indexesFirst) fs.rmSync(join(packFolder(repository), name), { force: true });
  repository.objects.forgetPacks();
}

/** An estimate from a sixteenth of the folders, which is all that deciding to pack needs. */
export function estimateLooseObjects({ gitdir }: Repository): number {
  const folders = [...'0123456789abcdef'].map((digit) => join(gitdir, 'objects', `7${digit}`));
  const counts = folders.map((folder) =>
    fs.existsSync(folder) ? fs.readdirSync(folder).length : 0,
  );
  return counts.reduce((sum, count) => sum + count, 0) * 16;
}

/** Bytes of all objects, loose and packed. */
export async function objectBytes(repository: Repository): Promise<number> {
  const output = (await git(['count-objects', '-v'], { gitdir: repository.gitdir })).toString();
  const kibibytes = [...output.matchAll(/^size(?:-pack)?: (\d+)/gm)].map((match) =>
    Number(match[1]),
  );
  return kibibytes.reduce((sum, size) => sum + size, 0) * 1024;
}

/**
 * Packs loose objects while writers go on, and merges the packs once there are many. The packs
 * are noted at a moment when no write is half done. Whatever a later write needs of them is then
 * either still reached by its own branch, or written afresh.
 */
export function packLooseObjects(repository: Repository, signal?: AbortSignal): Promise<void> {
  return turns.run(repository.gitdir, async () => {
    await requireGit();
    const files = await repository.gate.alone(async () => packFiles(repository));
    const tips = await readTips(repository);
    const options = { gitdir: repository.gitdir, signal, background: true };
    if (files.filter((name) => name.endsWith('.pack')).length < MAX_PACKS) {
      await writePack(repository, tips, { list: ['--unpacked'], pack: ['--incremental'] }, signal);
      await git(['prune-packed', '--quiet'], options);
    } else {
      await removePacks(
        repository,
        files,
        await writePack(repository, tips, { list: [], pack: [] }, signal),
      );
      await git(['prune', `--expire=${GRACE}`], options);
    }
    repository.objects.forgetPacks();
  });
}

/** Repacks everything and drops every unreachable object. Writers wait; readers do not. */
export function dropUnreachable(repository: Repository): Promise<void> {
  const objects = join(repository.gitdir, 'objects');
  const repack = async (): Promise<void> => {
    const files = packFiles(repository);
    await removePacks(
      repository,
      files,
      await writePack(repository, await readTips(repository), {
        list: [],
        pack: ['--no-reuse-delta'],
      }),
    );
    // All that is reachable is now in the new pack. Git's caches, if someone made any, name the old ones.
    const spent = [...fs.readdirSync(objects).filter((name) => /^[0-9a-f]{2}$/.test(name)), 'info'];
    for (const name of spent)
      await fs.promises.rm(join(objects, name), { recursive: true, force: true });
  };
  return turns.run(repository.gitdir, () => repository.gate.alone(repack));
}

/** What `git fsck --strict` objects to. It takes its turn with repacks, which would confuse it. */
export function checkObjects({ gitdir, gate }: Repository): Promise<string[]> {
  const fsck = async (): Promise<string[]> => {
    const { ok, stdout, stderr } = await tryGit(
      ['fsck', '--strict', '--no-dangling', '--no-progress'],
      { gitdir },
    );
    const lines = `${stderr}\n${stdout}`.replaceAll(`${gitdir}/`, '').split('\n');
    return ok
      ? []
      : lines
          .filter((line) => line && !line.startsWith('notice:'))
          .map((line) => `git fsck: ${line}`);
  };
  return turns.run(gitdir, async () => {
    // A write that is under way can look like damage, so a complaint is confirmed with writers held.
    return (await fsck()).length === 0 ? [] : gate.alone(fsck);
  });
}
