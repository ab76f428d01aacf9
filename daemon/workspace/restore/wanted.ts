import { Role } from '../../../schemas/capture.ts';
import { foldersAround } from '../../../schemas/files.ts';
import { type Inventory, type LinkEntry, linkDestination } from '../../../schemas/manifest.ts';
import { matcherOf } from '../selector.ts';

export type StoredFile = Inventory['files'][number];

/** Whether `--only` takes a path of this role. */
export type Only = (path: string, role: Role) => boolean;

/**
 * A word that names a role is that role. `./memory` or `memory/` is the folder. A glob may also start
 * from `shownAs`, the place's own path.
 */
export async function toOnly(words: string[], shownAs: string): Promise<Only> {
  if (words.length === 0) return () => true;
  const isRole = (word: string): boolean => Role.safeParse(word).success;
  const matches = await matcherOf(words.filter((word) => !isRole(word)));
  const matchesWhole = await matcherOf(words.filter((word) => word.startsWith('~/')));
  const isNamed = (path: string): boolean => matches(path) || matchesWhole(`${shownAs}/${path}`);
  const isPlaceNamed = words.some((word) => word.replace(/\/$/, '') === shownAs);
  return (path, role) =>
    isPlaceNamed || words.includes(role) || [path, ...foldersAround(path)].some(isNamed);
}

/** What one place should hold. A file that is only seen through a link is not among `files`. */
export interface Wanted {
  files: StoredFile[];
  links: LinkEntry[];
}

function linkAround(links: Map<string, LinkEntry>, path: string): LinkEntry | undefined {
  return links.get([...foldersAround(path), path].find((part) => links.has(part)) ?? '');
}

function beyond(link: LinkEntry, path: string): string {
  return `${linkDestination(link)}${path.slice(link.path.length)}`.replace(/^\//, '');
}

/**
 * The links that can be made: those through which the runtime would see what it saw. For any
 * other, the files that were seen through it are written in its stead.
 */
function soundLinks(files: Map<string, StoredFile>, stored: LinkEntry[]): Map<string, LinkEntry> {
  const links = new Map(stored.map((link) => [link.path, link]));
  for (const link of stored) if (linkAround(links, link.path) !== link) links.delete(link.path);
  for (const file of files.values()) {
    const link = linkAround(links, file.path);
    if (link && files.get(beyond(link, file.path))?.digest !== file.digest) links.delete(link.path);
  }
  return links;
}

/** Picks from the files and links of one place. Whatever a chosen link leads to comes with it. */
export function chooseWanted(stored: Wanted, only: Only, roleOf: (path: string) => Role): Wanted {
  const files = new Map(stored.files.map((file) => [file.path, file]));
  const links = soundLinks(files, stored.links);
  const wantedLinks = new Set([...links.values()].filter(({ path }) => only(path, roleOf(path))));
  const chosen = new Set(stored.files.filter(({ path, role }) => only(path, role)));
  const wantedFiles: StoredFile[] = [];
  for (const file of chosen) {
    const link = linkAround(links, file.path);
    const target = link && files.get(beyond(link, file.path));
    if (link && target) {
      wantedLinks.add(link);
      chosen.add(target);
    } else {
      wantedFiles.push(file);
    }
  }
  return { files: wantedFiles, links: [...wantedLinks] };
}
