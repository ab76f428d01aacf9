import { LRUCache } from 'lru-cache';
import type { Capsule } from '../../../schemas/capsule.ts';
import { MAIN, type Role } from '../../../schemas/capture.ts';
import { foldersAround } from '../../../schemas/files.ts';
import {
  type CaptureRecord,
  fromTreePath,
  type Inventory,
  linkDestination,
  shownPath,
  treePath,
  wasInFirstRelease,
} from '../../../schemas/manifest.ts';
import { canonical } from '../../capsule/diff.ts';
import { compareSides } from '../../capsule/drift/index.ts';
import type { Comparison, LoadedFile, Side } from '../../capsule/drift/side.ts';
import { importSource } from '../../importers/index.ts';
import { decodeText } from '../../importers/text/decode.ts';
import { draftOfFolder } from '../../runtimes/draft.ts';
import type { Content } from '../../vault/contents.ts';
import type { Version } from '../../vault/history.ts';
import type { Caller } from '../access/caller.ts';
import { inventoryOf } from '../versions/records.ts';

const MAX_TEXT_BYTES = 8 * 1024 * 1024;

/** A version, or content that is about to become one. */
export type Subject = Content & { tree: string; size: number };

export type Reader = Pick<Caller, 'vault' | 'limits'>;

/** A tree's id stands for its content, so two trees always compare alike. */
const comparisons = new LRUCache<string, Comparison>({ max: 500 });

export async function subjectOf({ vault }: Reader, version: Version): Promise<Subject> {
  return { ...(await vault.contents.read(version)), tree: version.tree, size: version.size };
}

/** The capsule that the importer reads from some captured files. */
export async function readCapsuleOf(
  { vault, limits }: Reader,
  content: Content,
  { capture, files }: Inventory,
): Promise<Capsule> {
  const agent = content.capsule.meta.agent_name;
  const readable = files.map((file) => ({
    ...file,
    read: () => vault.contents.readBlob(content, file.digest),
  }));
  const [only] = readable;
  if (only && readable.length === 1 && capture?.kind !== 'folder') {
    const source = {
      name: only.path,
      kind: 'file' as const,
      files: [{ path: only.path, bytes: await only.read() }],
    };
    return (await importSource(source, { agent })).capsule;
  }
  const options = { agent, maxBytes: limits.max_capsule_bytes };
  return (await draftOfFolder(capture?.places[0], readable, options)).capsule;
}

/** The files that a link only repeats. A version's word for it is not enough: the same text must be there. */
function linkedCopies({ capture, files }: Inventory): Set<string> {
  const links = new Map(capture?.links.map((link) => [treePath(link), link]));
  const copies = new Set<string>();
  if (links.size === 0) return copies;
  const loaded = new Map(files.map((file) => [treePath(file), file]));
  const linkAround = (path: string): string | undefined =>
    [...foldersAround(path), path].find((part) => links.has(part));
  for (const [path, file] of loaded) {
    const link = links.get(linkAround(path) ?? '');
    if (!link) continue;
    const real = treePath({
      place: link.place,
      path: linkDestination(link) + file.path.slice(link.path.length),
    });
    const target = loaded.get(real);
    if (target?.digest === file.digest && target.role === file.role && !linkAround(real))
      copies.add(path);
  }
  return copies;
}

async function sideOf(
  reader: Reader,
  subject: Subject,
  takes: (path: string, role: Role) => boolean,
): Promise<Side> {
  const inventory = await inventoryOf(reader.vault, subject);
  const copies = linkedCopies(inventory);
  // A prompt that was saved by itself is the agent's identity, whatever its name.
  const isPrompt = inventory.files.length === 1 && inventory.capture?.kind !== 'folder';
  const files = new Map<string, LoadedFile>();
  for (const file of inventory.files) {
    const path = treePath(file);
    const role =
      isPrompt && file.role === 'other' && /\.(md|markdown|txt)$/i.test(path)
        ? 'identity'
        : file.role;
    if (!takes(path, role)) continue;
    const read = async (): ReturnType<LoadedFile['read']> => {
      const bytes = await reader.vault.contents.readBlob(subject, file.digest);
      const text =
        bytes.length > MAX_TEXT_BYTES
          ? undefined
          : await decodeText(bytes, path).catch(() =>
              bytes.includes(0) && role !== 'identity' ? undefined : bytes.toString(),
            );
      return { size: bytes.length, text };
    };
    const shown = shownPath(inventory.capture?.places ?? [], file);
    files.set(path, { shown, role, digest: file.digest, isLinked: copies.has(path), read });
  }
  const isReadFromFiles = async (): Promise<boolean> => {
    if (inventory.files.length === 0) return false;
    const read = await readCapsuleOf(reader, subject, inventory).catch(() => undefined);
    return canonical(read) === canonical(subject.capsule);
  };
  return { capsule: subject.capsule, size: subject.size, files, isReadFromFiles };
}

export async function isReadFromFiles(reader: Reader, subject: Subject): Promise<boolean> {
  return (await sideOf(reader, subject, () => false)).isReadFromFiles();
}

/** A file that the older version could not have held is not new to the agent, only to us. */
function couldHold(
  older: CaptureRecord | undefined,
  newer: CaptureRecord | undefined,
): (path: string) => boolean {
  return (inTree) => {
    const { place, path } = fromTreePath(inTree);
    if (!older) return !newer || (place === MAIN && wasInFirstRelease(path));
    return place === 'imports' || older.places.some(({ name }) => name === place);
  };
}

/** The alarms and notices from one version to another. The answer is shared: do not change it. */
export async function compareDrift(
  reader: Reader,
  from: Subject,
  to: Subject,
): Promise<Comparison> {
  const key = `${from.tree} ${to.tree}`;
  const known = comparisons.get(key);
  if (known) return known;
  const { contents } = reader.vault;
  const [older, newer] = [await contents.readRecord(from), await contents.readRecord(to)];
  // Files that were sent by the API were each chosen, so those of no known role count too.
  const counts = (role: Role): boolean => role !== 'other' || (!older && !newer);
  const isOld = couldHold(older, newer);
  const before = await sideOf(reader, from, (_, role) => counts(role));
  const after = await sideOf(
    reader,
    to,
    (path, role) => counts(role) && (before.files.has(path) || isOld(path)),
  );
  const comparison = await compareSides(before, after);
  comparisons.set(key, comparison);
  return comparison;
}

/** For two capsules that have no files, and are in no vault yet. */
export function compareCapsules(before: Capsule, after: Capsule): Promise<Comparison> {
  const bare = (capsule: Capsule): Side => ({
    capsule,
    size: 0,
    files: new Map(),
    isReadFromFiles: async () => false,
  });
  return compareSides(bare(before), bare(after));
}
