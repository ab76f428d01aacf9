import type { Mount, Place, Role, SkipKind } from '../../schemas/capture.ts';

/** All that a description may know of a machine. It can look, and never write. */
export interface Machine {
  /** The user's home folder. */
  home: string;
  env: Readonly<Record<string, string | undefined>>;
  /** The names in a folder: none, if it is not there. */
  list(folder: string): string[];
  /** A small file's text: nothing, if it cannot be read. */
  read(file: string): string | undefined;
  isFolder(path: string): boolean;
  /** `path` with its links followed, as far as it exists. */
  real(path: string): string;
}

/** A place, and where it is on this machine. */
export interface FoundPlace extends Omit<Place, 'path'> {
  root: string;
  /** Other agents load it too, so a restore writes there only when asked to. */
  isShared: boolean;
}

/** What makes up the agent in one folder. */
export interface Survey {
  /** The last one holds the files that its capsule is read from. */
  mounts: Mount[];
  /** Its other places, whether or not they exist yet. */
  places: FoundPlace[];
  /** The folders of other agents that the runtime's settings name, inside this one or not. */
  others: string[];
}

/** What a place's layouts say of the paths in it, which are relative and use `/`. */
export interface Rules {
  roleOf(path: string): Role;
  /** Why a file is left out by its place in the layout, if it is. */
  skipsFile(path: string): SkipKind | undefined;
  /** Why nothing under a folder is wanted, if that is so. */
  skipsFolder(path: string): SkipKind | undefined;
  /** The paths that an identity file has its runtime load with it, as they are written there. */
  importsOf(path: string, text: string): string[];
}

/** How an agent's folders differ from those that it was saved in. All paths are absolute. */
export interface Move {
  from: { home: string; folder: string };
  to: { home: string; folder: string };
}
