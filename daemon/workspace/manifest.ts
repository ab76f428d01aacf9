import {
  MAIN,
  type MaskedFile,
  type Omission,
  type Place,
  type Skipped,
} from '../../schemas/capture.ts';
import type { Capture, FileEntry, Manifest } from '../../schemas/manifest.ts';
import { rolesOf } from '../runtimes/roles.ts';
import type { Sound } from './examine.ts';
import { type Found, modeOf } from './found.ts';
import { holdsSecret, toListed, withCodeByFolder } from './left-out.ts';
import type { Grounds, Listing } from './listing.ts';
import { toPortable } from './machine.ts';

/** What became of a listing's files once they were read. */
interface Read {
  files: (Found & Sound)[];
  skipped: Skipped[];
  omissions: Omission[];
}

function placesOf({ machine, places }: Grounds, { walks }: Listing): Place[] {
  return walks.map(({ site }) => ({
    name: site.name,
    path: toPortable(site.root, machine.home),
    key: places.find(({ name }) => name === site.name)?.key,
    mounts: site.mounts,
  }));
}

function entriesOf(files: Read['files'], places: Place[]): FileEntry[] {
  const roleOf = rolesOf(places);
  return files.map((file) => ({
    place: file.place,
    path: file.path,
    digest: file.digest,
    mode: modeOf(file.stats),
    role: file.role === roleOf(file) ? undefined : file.role,
  }));
}

function maskedOf(files: Read['files']): MaskedFile[] {
  return files.flatMap(({ place, path, masks }) => (masks ? { place, path, secrets: masks } : []));
}

/** In the other places nearly everything is somebody else's, so only what may surprise is told. */
function isWorthTelling({ place, kind }: Skipped): boolean {
  return place === MAIN || !['code', 'cache', 'agent'].includes(kind);
}

export function manifestOf(
  kind: Capture['kind'],
  grounds: Grounds,
  listing: Listing,
  read: Read,
): Manifest {
  const { walks } = listing;
  const places = placesOf(grounds, listing);
  const skipped = [...walks, read].flatMap((part) => part.skipped).filter(isWorthTelling);
  const omissions = [...walks, read].flatMap((part) => part.omissions);
  const links = walks.flatMap((walk) => walk.links);
  const folders = walks.flatMap((walk) => walk.folders);
  return {
    kind,
    user_home: grounds.machine.home,
    places,
    selection: grounds.selection,
    files: entriesOf(read.files, places),
    links: links.filter(({ path, target }) => !holdsSecret(`${path} ${target}`)),
    folders: folders.filter(({ path }) => !holdsSecret(path)),
    skipped: toListed(withCodeByFolder(skipped, read.files)),
    omissions: toListed(omissions),
    masked: maskedOf(read.files),
  };
}
