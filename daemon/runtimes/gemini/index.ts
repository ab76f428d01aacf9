import { basename, join } from 'node:path';
import { folderFrom, hasManifest, inHome, PERSONA } from '../folders.ts';
import { COMMON_ROLES, under } from '../layouts.ts';
import { findPlaces, sharedPlace, surveyOf, USER_SKILLS } from '../places.ts';
import type { Entry, Folder, Layout, Machine, Runtime } from '../runtime.ts';

const FOLDER: readonly Entry[] = [
  ['identity', '{GEMINI,system}.md', 'agents/'],
  ['settings', '{settings,keybindings}.json', 'policies/'],
  ['skills', '{skills,commands,hooks}/'],
  ['credentials', '{oauth_creds,google_accounts,*-oauth-tokens*,gemini-credentials}.json'],
  ['transcript', '{tmp,history}/'],
  ['packages', 'extensions/'],
  ['cache', '{antigravity*,cache}/', '{installation_id,user_id}'],
  ['cache', '{state,projects,trustedFolders,trusted_hooks}.json'],
];

const MEMORIES: Entry = ['memory', 'tmp/*/memory/'];

const HOME: Layout = {
  id: 'gemini/home',
  entries: [MEMORIES, ...FOLDER, ...COMMON_ROLES],
  importers: ['GEMINI.md'],
};

const USER: Layout = {
  id: 'gemini/user',
  // `GEMINI.md` may import any Markdown.
  entries: [...FOLDER, ['excluded', '.*/'], ['other', '**/*.{md,markdown}']],
  rest: 'excluded',
  importers: HOME.importers,
};

const PROJECT: Layout = {
  id: 'gemini/project',
  entries: [
    ...under('.gemini', [MEMORIES, ...FOLDER]),
    ['settings', '.geminiignore'],
    ['other', '.gemini/'],
  ],
  lastEntries: [['identity', '**/GEMINI.md']],
};

/** The variable stands for the user's home, not for the folder itself. */
function userFolder(machine: Machine): string {
  return machine.real(join(folderFrom('GEMINI_CLI_HOME', machine) ?? machine.home, '.gemini'));
}

function isUsual(path: string, machine: Machine): boolean {
  return path === userFolder(machine) || path === inHome(machine, '.gemini');
}

function isCopy(folder: Folder): boolean {
  if (folder.has(PERSONA) || folder.has(/^claude\.md$/i) || hasManifest(folder)) return false;
  return folder.has(/^gemini\.md$/i) && folder.has(/^(settings\.json|installation_id)$/);
}

const PLACES = [sharedPlace('gemini-user', USER, userFolder), USER_SKILLS];

export const gemini: Runtime = {
  name: 'gemini',
  variables: ['GEMINI_CLI_HOME'],
  layouts: [HOME, PROJECT],
  places: PLACES,
  project: { marker: /^(gemini\.md|\.gemini)$/i, layout: PROJECT },
  isUsual,
  recognise(folder) {
    const { path, machine } = folder;
    if (isUsual(path, machine)) return surveyOf([HOME], findPlaces([USER_SKILLS], path, machine));
    if (basename(path) === '.gemini') return surveyOf([HOME], findPlaces(PLACES, path, machine));
    return isCopy(folder) ? surveyOf([HOME]) : undefined;
  },
};
