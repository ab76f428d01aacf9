import { basename, join } from 'node:path';
import { hasCode, inHome, isOneOf, PERSONA, textOf } from '../folders.ts';
import { COMMON_ROLES, MEMORY, under } from '../layouts.ts';
import { findPlaces, sharedPlace, surveyOf } from '../places.ts';
import type { Entry, Folder, Layout, Machine, PlaceRule, Runtime } from '../runtime.ts';
import { locateMemory, userFolder } from './folders.ts';

/** What it loads from the user's folder, and from a project's `.claude`. */
const LOADED: readonly Entry[] = [
  ['identity', 'CLAUDE{,.local}.md', '{rules,agents,output-styles}/'],
  ['memory', 'agent-memory{,-local}/'],
  ['settings', '{settings,settings.local,keybindings,.mcp}.json', 'hooks/hooks.json'],
  ['settings', 'plugins/{installed_plugins,known_marketplaces}.json'],
  ['skills', '{skills,commands,hooks,workflows}/', 'statusline*'],
];

/** What it writes there by itself. */
const STATE: readonly Entry[] = [
  ['credentials', '.credentials.json', '.claude.json*', 'backups/.claude.json*', 'ide/'],
  ['transcript', 'history.jsonl', 'projects/{-*,?--*}/', '{sessions,paste-cache,image-cache}/'],
  ['repository', 'worktrees/'],
  ['packages', 'plugins/{cache,marketplaces,repos}/', '{local,downloads}/'],
  ['cache', '{cache,debug,statsig,telemetry,todos,file-history,shell-snapshots,session-env}/'],
  [
    'cache',
    '{usage-data,chrome}/',
    'tasks/*-*-*-*-*/',
    '*-cache.json',
    'plugins/*-cache.json',
    '*.lock',
  ],
];

const FOLDER: readonly Entry[] = [['memory', 'projects/*/memory/'], ...LOADED, ...STATE];

const HOME: Layout = {
  id: 'claude-code/home',
  entries: [...FOLDER, ...COMMON_ROLES, ...under('.claude', FOLDER)],
  importers: ['**/CLAUDE{,.local}.md', 'rules/**'],
};

const PROJECT: Layout = {
  id: 'claude-code/project',
  entries: [...under('.claude', FOLDER), ...under('**/.claude', LOADED), ['other', '.claude/']],
  lastEntries: [['identity', '**/CLAUDE{,.local}.md']],
  // `CLAUDE.md` is often a link to `AGENTS.md`.
  importers: ['**/.claude/rules/**', '**/AGENTS.md'],
};

const USER: Layout = {
  id: 'claude-code/user',
  entries: [
    ...LOADED,
    ...STATE,
    ['excluded', '{projects,plans,plugins,tasks,teams,backups}/', '.*/'],
    // Hooks and the status line run these, and `CLAUDE.md` may import any Markdown.
    ['skills', 'scripts/'],
    ['other', '**/*.{md,markdown}'],
  ],
  rest: 'excluded',
  importers: HOME.importers,
};

const PLACES: readonly PlaceRule[] = [
  sharedPlace('claude-user', USER, userFolder),
  { name: 'claude-memory', layout: MEMORY, locate: locateMemory },
];

const OWN_SETTING = /"(permissions|statusLine|enabledPlugins|outputStyle|hooks)"\s*:|claude/i;

function homesOn(machine: Machine): string[] {
  return [userFolder(machine), inHome(machine, '.claude')];
}

function isMemory(path: string, machine: Machine): boolean {
  return homesOn(machine).some((home) => isOneOf(join(home, 'projects'), path, 'memory'));
}

/** A project keeps all this under `.claude`, so at the top it marks a copy of the user's folder. */
function isCopy(folder: Folder): boolean {
  if (folder.has(PERSONA)) return false;
  const parts = folder.names.filter((name) => /^(agents|commands|rules|output-styles)$/.test(name));
  if (OWN_SETTING.test(textOf(folder, 'settings.json'))) {
    return parts.length > 0 || folder.has(/^(claude\.md|skills|hooks|projects)$/i);
  }
  if (!folder.has(/^claude\.md$/i)) return false;
  if (/^(dot[-_]?|\.)claude/i.test(basename(folder.path))) return true;
  return parts.length > 1 && !hasCode(folder) && !folder.has(/^\.claude$/);
}

export const claudeCode: Runtime = {
  name: 'claude-code',
  variables: ['CLAUDE_CONFIG_DIR'],
  layouts: [HOME, PROJECT],
  places: PLACES,
  project: { marker: /^(claude(\.local)?\.md|\.claude|\.mcp\.json)$/i, layout: PROJECT },
  isUsual: (path, machine) => homesOn(machine).includes(path) || isMemory(path, machine),
  recognise(folder) {
    const { path, machine } = folder;
    if (isMemory(path, machine)) return surveyOf([MEMORY]);
    if (homesOn(machine).includes(path)) return surveyOf([HOME]);
    if (basename(path) === '.claude') return surveyOf([HOME], findPlaces(PLACES, path, machine));
    return isCopy(folder) ? surveyOf([HOME]) : undefined;
  },
};
