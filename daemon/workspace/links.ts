import fs from 'node:fs';
import { dirname, posix, resolve, sep } from 'node:path';
import { pathProblem } from '../../schemas/files.ts';
import { linkDestination } from '../../schemas/manifest.ts';
import { attempt, inside } from './machine.ts';

const MAX_LINKS_FOLLOWED = 3;

export interface FarEnd {
  real: string;
  stats: fs.Stats;
}

/** Where a link leads: nowhere, if it is broken or leads back to itself. */
export function farEndOf(link: string): FarEnd | undefined {
  const real = attempt(() => fs.realpathSync.native(link));
  return real === undefined ? undefined : { real, stats: fs.statSync(real) };
}

/** Whether entering the folder `real` through `link` might never end. */
export function mayCircle(link: string, real: string, followed: string[]): boolean {
  const leadsUp = inside(real, link) !== undefined;
  return leadsUp || followed.includes(real) || followed.length === MAX_LINKS_FOLLOWED;
}

/** A link that stays in its place. */
export interface InnerLink {
  /** What a version stores, which is relative, so that it holds wherever the place is restored. */
  target: string;
  /** The path in the place that it leads to. */
  end: string;
}

/** The link at `path` in the real folder `root`, if it stays there. It may be broken. */
export function innerLink(root: string, path: string, far?: FarEnd): InnerLink | undefined {
  const link = resolve(root, path);
  const written = fs.readlinkSync(link).replaceAll(sep, '/');
  const end = inside(root, far?.real ?? resolve(dirname(link), written));
  if (end === undefined || pathProblem(path)) return undefined;
  const direct = posix.relative(`/${posix.dirname(path)}`, `/${end}`) || '.';
  const staysInside = (target: string): boolean => linkDestination({ path, target }) !== undefined;
  const target = [written, direct].find(staysInside);
  return target ? { target, end } : undefined;
}
