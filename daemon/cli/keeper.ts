import type {
  AgentAnswer,
  AgentDetail,
  AgentList,
  CaptureAnswer,
  InventoryAnswer,
  MissingAnswer,
  Usage,
} from '../../schemas/responses.ts';
import { type ApiClient, agentPath, unlessMissing, versionPath } from '../http/client.ts';
import type { Keeper } from '../sync/keeper.ts';
import type { Link } from '../sync/save.ts';
import type { CommonOptions } from './command.ts';
import { homePath } from './connect.ts';

function keeperBehind(api: ApiClient): Keeper {
  return {
    limits: async () => (await api.get<Usage>('/api/usage')).limits,
    find: async (agent) => (await unlessMissing(api.get<AgentDetail>(agentPath(agent))))?.agent,
    list: async () => (await api.get<AgentList>('/api/agents')).agents,
    create: async (name, slug) =>
      (await api.post<AgentAnswer>('/api/agents', { name, slug })).agent,
    inventory: (agent) =>
      unlessMissing(api.get<InventoryAnswer>(versionPath(agent, 'latest', '/files'))),
    missing: async (agent, digests) =>
      (await api.post<MissingAnswer>(agentPath(agent, '/captures/missing'), { digests })).missing,
    capture: (agent, frames) => api.upload<CaptureAnswer>(agentPath(agent, '/captures'), frames),
  };
}

/** A path on this machine, and the vault that the command is connected to. */
export function linkTo(api: ApiClient, options: CommonOptions, path: string): Link {
  return { keeper: keeperBehind(api), home: homePath(options.home), path, env: process.env };
}
