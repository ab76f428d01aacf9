import * as z from 'zod';
import { readJson } from '../folders.ts';

/** Older releases had other names. */
export const CONFIG_FILE = /^(openclaw|clawdbot|moltbot)\.json$/;

/** Where the settings are that hold for every agent. */
export const DEFAULTS = ['agents', 'defaults'];

const Path = z.string().trim().min(1).optional().catch(undefined);
const Agent = z
  .object({
    id: Path,
    default: z.boolean().optional().catch(false),
    workspace: Path,
    agentDir: Path,
  })
  .catch({});
const Config = z.object({
  agents: z
    .object({
      defaults: Agent.optional(),
      entries: z.record(z.string(), Agent).optional().catch(undefined),
      list: z.array(Agent).optional().catch(undefined),
    })
    .optional(),
});

export interface ConfiguredAgent {
  id: string;
  isDefault: boolean;
  /** Where its settings are in the file. */
  keys: string[];
  workspace?: string;
  agentDir?: string;
}

export interface Roster {
  /** Never empty: with none configured, there is `main`. */
  agents: ConfiguredAgent[];
  defaultWorkspace?: string;
}

/** An id as it names the agent's folders. */
function normaliseId(id: string): string {
  const safe = id.toLowerCase().replace(/[^a-z\d_-]+/g, '-');
  return safe.replace(/^-+/, '').slice(0, 64).replace(/-+$/, '') || 'main';
}

export function isReadable(text: string): boolean {
  return readJson(Config, text) !== undefined;
}

export function readRoster(text: string | undefined): Roster {
  const { defaults, entries = {}, list = [] } = readJson(Config, text)?.agents ?? {};
  const listed = [
    ...Object.entries(entries).map(([id, agent]) => ({ ...agent, id, keys: ['entries', id] })),
    ...list.map((agent, index) => ({ ...agent, keys: ['list', String(index)] })),
  ];
  const chosen =
    listed.find((agent) => agent.default) ?? listed.find(({ id }) => id === 'main') ?? listed[0];
  const agents = listed.map((agent) => ({
    id: normaliseId(agent.id ?? ''),
    isDefault: agent === chosen,
    keys: ['agents', ...agent.keys],
    workspace: agent.workspace,
    agentDir: agent.agentDir,
  }));
  return {
    agents: chosen ? agents : [{ id: 'main', isDefault: true, keys: DEFAULTS }],
    defaultWorkspace: defaults?.workspace,
  };
}
