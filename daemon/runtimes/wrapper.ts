import { basename, join } from 'node:path';
import type { Mount } from '../../schemas/capture.ts';
import { pathProblem } from '../../schemas/files.ts';
import { hasManifest, inHome, openFolder, PERSONA, pathWithin } from './folders.ts';
import { BUNDLE, MEMORY, mount, mountsUnder, PLAIN, PROJECT, SKILL } from './layouts.ts';
import type { Folder, Layout, Survey } from './runtime.ts';

/** A folder with more in it than this is somebody's desk, not a wrapper. */
const MAX_NAMES = 24;
const MAX_DEPTH = 3;
/** As many as a version records for one place. */
const MAX_MOUNTS = 20;

type Surveyor = (folder: Folder) => Survey | undefined;

interface Wrapped {
  at: string;
  survey: Survey;
  /** A `SOUL.md` or an `IDENTITY.md` lies in one of its mounts. */
  hasPersona: boolean;
}

function agentsUnder(folder: Folder, depth: number, surveyOwn: Surveyor): Wrapped[] {
  const { machine } = folder;
  return folder.names.flatMap((name) => {
    const path = join(folder.path, name);
    if (name === 'node_modules' || pathProblem(name)) return [];
    if (!machine.isFolder(path) || machine.real(path) !== path) return [];
    const inner = openFolder(path, machine);
    const survey = surveyOwn(inner);
    if (survey) {
      const mounted = survey.mounts.map(({ at }) => openFolder(join(path, at), machine));
      return [{ at: name, survey, hasPersona: mounted.some(({ has }) => has(PERSONA)) }];
    }
    if (depth === 1 || inner.names.length > MAX_NAMES) return [];
    const deeper = agentsUnder(inner, depth - 1, surveyOwn);
    return deeper.map((agent) => ({ ...agent, at: `${name}/${agent.at}` }));
  });
}

function depthOf({ at }: Wrapped): number {
  return at.split('/').length;
}

/** A backup often keeps skills, memory or the runtime's code beside the agent that they belong to. */
function mayBePart(agent: Wrapped): boolean {
  const parts = depthOf(agent) > 1 ? [SKILL, MEMORY, PROJECT] : [SKILL, MEMORY];
  return agent.survey.mounts.some(({ layout }) => parts.some((part) => part.id === layout));
}

/** The likeliest to be what the folder is about: whole agents near the top, or else deep personas, or else parts. */
function candidatesOf(found: Wrapped[]): Wrapped[] {
  const near = found.filter((agent) => depthOf(agent) < MAX_DEPTH);
  const ranks = [
    near.filter((agent) => !mayBePart(agent)),
    found.filter(({ hasPersona }) => hasPersona),
  ];
  return ranks.find((rank) => rank.length > 0) ?? near;
}

/** The core's mounts come last, since the capsule is read from there. The rest only bring their rules. */
function mountsOf(top: Layout, core: Wrapped, found: Wrapped[]): Mount[] {
  const beside = found.filter((agent) => agent !== core && !mayBePart(agent));
  const inner = [...beside, core].flatMap(({ at, survey }) => mountsUnder(at, survey.mounts));
  return [mount(top), ...inner.slice(1 - MAX_MOUNTS)];
}

/**
 * The survey of a folder that holds exactly one agent further down. It has no places, since those
 * of the agent inside could not be found again from here.
 */
export function surveyWrapper(folder: Folder, surveyOwn: Surveyor): Survey | undefined {
  const holdsUserHome = pathWithin(folder.path, inHome(folder.machine)) !== undefined;
  if (holdsUserHome || hasManifest(folder) || folder.names.length > MAX_NAMES) return undefined;
  const found = agentsUnder(folder, MAX_DEPTH, surveyOwn);
  const [only, another] = candidatesOf(found);
  if (!only || another) return undefined;
  const alongside = found.filter(({ hasPersona }) => !hasPersona);
  return { mounts: mountsOf(PLAIN, only, alongside), places: [], others: only.survey.others };
}

/** The survey of a folder that only its owner's word makes an agent. Whatever agents it holds are that one. */
export function surveyBundle(folder: Folder, surveyOwn: Surveyor): Survey {
  const found = agentsUnder(folder, MAX_DEPTH, surveyOwn);
  const whole = found.filter((agent) => !mayBePart(agent));
  const core =
    whole.find(({ at }) => /^(workspace|main|default)$/.test(basename(at))) ??
    whole.find(({ hasPersona }) => hasPersona);
  return { mounts: core ? mountsOf(BUNDLE, core, found) : [mount(PLAIN)], places: [], others: [] };
}
