import { join } from 'node:path';
import { pathProblem } from '../../schemas/files.ts';
import { hasManifest, inHome, openFolder, pathWithin } from './folders.ts';
import { MEMORY, mount, mountsUnder, PLAIN, PROJECT, SKILL } from './layouts.ts';
import type { Folder, Survey } from './runtime.ts';

/** A folder with more in it than this is somebody's desk, not a wrapper. */
const MAX_NAMES = 24;
const MAX_DEPTH = 2;

type Surveyor = (folder: Folder) => Survey | undefined;

interface Wrapped {
  at: string;
  survey: Survey;
}

function agentsUnder(folder: Folder, depth: number, surveyOwn: Surveyor): Wrapped[] {
  const { machine } = folder;
  if (depth === 0 || folder.names.length > MAX_NAMES) return [];
  return folder.names.flatMap((name) => {
    const path = join(folder.path, name);
    if (name === 'node_modules' || pathProblem(name)) return [];
    if (!machine.isFolder(path) || machine.real(path) !== path) return [];
    const inner = openFolder(path, machine);
    const survey = surveyOwn(inner);
    if (survey) return [{ at: name, survey }];
    const deeper = agentsUnder(inner, depth - 1, surveyOwn);
    return deeper.map(({ at, survey }) => ({ at: `${name}/${at}`, survey }));
  });
}

/** A backup often keeps skills, memory or the runtime's code beside the agent that they belong to. */
function mayBePart({ at, survey }: Wrapped): boolean {
  const parts = at.includes('/') ? [SKILL, MEMORY, PROJECT] : [SKILL, MEMORY];
  return survey.mounts.some(({ layout }) => parts.some((part) => part.id === layout));
}

/**
 * The survey of a folder that holds exactly one agent further down. It has no places, since those
 * of the agent inside could not be found again from here.
 */
export function surveyWrapper(folder: Folder, surveyOwn: Surveyor): Survey | undefined {
  const holdsUserHome = pathWithin(folder.path, inHome(folder.machine)) !== undefined;
  if (holdsUserHome || hasManifest(folder)) return undefined;
  const found = agentsUnder(folder, MAX_DEPTH, surveyOwn);
  const whole = found.filter((agent) => !mayBePart(agent));
  const [only, another] = whole.length > 0 ? whole : found;
  if (!only || another) return undefined;
  const mounts = [mount(PLAIN), ...mountsUnder(only.at, only.survey.mounts)];
  return { mounts, places: [], others: only.survey.others };
}
