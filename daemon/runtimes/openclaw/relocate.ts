import { join } from 'node:path';
import { expandHome, pathWithin } from '../folders.ts';
import type { Move } from '../runtime.ts';
import { readRoster } from './config.ts';
import { replaceStrings } from './json5-strings.ts';

/** `path` after the move. It stays as it is written if that still leads to the right folder. */
function follow(path: string, { from, to }: Move): string {
  const old = expandHome(path, from.home);
  const inFolder = pathWithin(from.folder, old);
  const inHome = pathWithin(from.home, old);
  let moved = old;
  if (inFolder !== undefined) moved = join(to.folder, inFolder);
  else if (inHome !== undefined) moved = join(to.home, inHome);
  return expandHome(path, to.home) === moved ? path : moved;
}

/** The settings with their folders moved. Other agents stay where the `live` settings have them. */
export function relocateConfig(stored: string, live: string | undefined, move: Move): string {
  const before = readRoster(stored);
  const now = readRoster(live);
  const changes = new Map<string, string>();
  const within = (path: string | undefined): string | undefined =>
    path && pathWithin(move.from.folder, expandHome(path, move.from.home));

  function change(keys: string[], path: string | undefined, kept: string | undefined): void {
    if (path === undefined) return;
    const value = kept ?? follow(path, move);
    if (value !== path) changes.set(keys.join('\n'), value);
  }

  // The folder is either one agent's workspace, or a home, which stands for its default agent.
  const paths = [before.defaultWorkspace, ...before.agents.map((agent) => agent.workspace)];
  const isWorkspace = paths.some((path) => within(path) === '');
  const isRestored = (path: string | undefined, isDefault: boolean): boolean =>
    isWorkspace ? within(path) === '' : isDefault && within(path) !== undefined;

  for (const { id, keys, workspace, agentDir, isDefault } of before.agents) {
    const isOwn = isRestored(
      workspace ?? (isDefault ? before.defaultWorkspace : undefined),
      isDefault,
    );
    const kept = isOwn ? undefined : now.agents.find((agent) => agent.id === id);
    change([...keys, 'workspace'], workspace, kept?.workspace);
    change([...keys, 'agentDir'], agentDir, kept?.agentDir);
  }
  const keptDefault = isRestored(before.defaultWorkspace, true) ? undefined : now.defaultWorkspace;
  change(['agents', 'defaults', 'workspace'], before.defaultWorkspace, keptDefault);
  if (changes.size === 0) return stored;
  return replaceStrings(stored, (keys) => changes.get(keys.join('\n')));
}
