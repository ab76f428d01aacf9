import type { Role } from '../../../schemas/capture.ts';
import { once } from './once.ts';
import type { LoadedFile, Side } from './side.ts';

/** A file that was added, changed or removed. Its `shown` and `role` are the latest that it had. */
export interface FileChange {
  path: string;
  shown: string;
  role: Role;
  before: LoadedFile | undefined;
  after: LoadedFile | undefined;
}

/** The text of a file, by its path in the tree. */
export interface FileText {
  path: string;
  shown: string;
  text: string;
}

export async function textOf(file: LoadedFile | undefined): Promise<string> {
  return (await file?.read())?.text ?? '';
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

/** The links whose content also stands under another path, in the same role. */
function copiesIn({ files }: Side): Set<string> {
  const links = [...files].filter(([, file]) => file.isLinked);
  const copies = new Set<string>();
  if (links.length === 0) return copies;
  const contentOf = ({ role, digest }: LoadedFile): string => `${role} ${digest}`;
  const seen = new Set([...files.values()].filter((file) => !file.isLinked).map(contentOf));
  for (const [path, file] of links) {
    if (seen.has(contentOf(file))) copies.add(path);
    seen.add(contentOf(file));
  }
  return copies;
}

function readOnce(file: LoadedFile): LoadedFile {
  const read = once(() => file.read());
  return { shown: file.shown, role: file.role, digest: file.digest, isLinked: file.isLinked, read };
}

/** Both sides without the paths that are never more than a linked copy, so that none is told twice. */
export function withoutCopies(before: Side, after: Side): [Side, Side] {
  const [oldCopies, newCopies] = [copiesIn(before), copiesIn(after)];
  if (oldCopies.size + newCopies.size === 0) return [before, after];
  const isOwn = (path: string): boolean =>
    (before.files.has(path) && !oldCopies.has(path)) ||
    (after.files.has(path) && !newCopies.has(path));
  const narrow = (side: Side): Side => ({
    capsule: side.capsule,
    size: side.size,
    files: new Map([...side.files].filter(([path]) => isOwn(path))),
    isReadFromFiles: () => side.isReadFromFiles(),
  });
  return [narrow(before), narrow(after)];
}

/** What differs by digest, in path order. Nothing is read yet, and nothing will be read twice. */
export function changedFiles(before: Side, after: Side): FileChange[] {
  const changes: FileChange[] = [];
  for (const [path, file] of after.files) {
    const old = before.files.get(path);
    if (old?.digest === file.digest) continue;
    const { shown, role } = file;
    changes.push({ path, shown, role, before: old && readOnce(old), after: readOnce(file) });
  }
  for (const [path, old] of before.files) {
    if (after.files.has(path)) continue;
    const { shown, role } = old;
    changes.push({ path, shown, role, before: readOnce(old), after: undefined });
  }
  return changes.sort((a, b) => (a.path < b.path ? -1 : 1));
}

/** The text of every identity file on each side. A file that both have is read once. */
export async function identityTexts(
  sides: { before: Side; after: Side },
  changes: FileChange[],
): Promise<{ before: FileText[]; after: FileText[] }> {
  const changed = new Map(changes.map((change) => [change.path, change]));
  const known = new Map<string, string>();
  const texts = { before: [] as FileText[], after: [] as FileText[] };
  for (const side of ['before', 'after'] as const) {
    for (const [path, file] of sides[side].files) {
      if (file.role !== 'identity') continue;
      const text = known.get(file.digest) ?? (await textOf(changed.get(path)?.[side] ?? file));
      known.set(file.digest, text);
      texts[side].push({ path, shown: file.shown, text });
    }
  }
  return texts;
}
