import { isRecord } from '../../schemas/parse.ts';
import { isTranscriptText } from '../capsule/transcript.ts';
import { promptExcerpts } from './agent-config/excerpts.ts';
import { chooseAgent } from './agent-config/roster.ts';
import {
  type Data,
  hasContent,
  itemsOf,
  recordsOf,
  scalarText,
  toProse,
} from './agent-config/values.ts';
import { assemble } from './assemble.ts';
import { withoutChat } from './dialogue.ts';
import type { Excerpt } from './excerpt.ts';
import type { Draft, ImportOptions, SourceFile } from './format.ts';

/** A longer persona is read like a `SOUL.md`. */
const MAX_SUMMARY_LENGTH = 2000;

const AGENT_SIGNS = ['core_memory', 'block_ids', 'memory_blocks', 'llm_config'];
const SECRET_KEYS = ['secrets', 'tool_exec_environment_variables'];
/** The keys that are read, or that have a sentence of their own in `dropped`. */
const ACCOUNTED_FOR =
  /^(name|description|system|tags|agents|core_memory|(memory_)?blocks|block_ids|tools|tool_ids|messages|in_context_message_\w+|secrets|tool_exec_environment_variables|id|\w+_at)$/;

function isAgent(data: Data): boolean {
  return AGENT_SIGNS.some((key) => key in data);
}

/** An agent's own items, and those of the bundle that it points to. */
function resolve(own: unknown, ids: unknown, shared: unknown): Data[] {
  const byId = new Map(recordsOf(shared).map((item) => [item.id, item]));
  const linked = [...new Set(itemsOf(ids))].map((id) => byId.get(id));
  return [...recordsOf(own), ...linked.filter(isRecord)];
}

function personaExcerpts(text: string, file: string): Excerpt[] {
  const read = promptExcerpts(text, 'Persona', file);
  if (text.length > MAX_SUMMARY_LENGTH || /^#{1,6} /m.test(text)) return read;
  const found = read.filter(({ field }) => field === 'name' || field === 'rules');
  return [{ field: 'summary', text }, ...found];
}

function blockExcerpts(label: string, value: string, file: string): Excerpt[] {
  if (value === '') return [];
  if (/^(system\/)?persona$/i.test(label)) return personaExcerpts(value, file);
  const text = isTranscriptText(value) ? withoutChat(value).trim() : value;
  if (/^(system\/)?human$/i.test(label)) return [{ field: 'user', text }];
  return [{ field: 'memories', label: label || 'memory', text }];
}

function toolExcerpt({ name, description }: Data): Excerpt {
  const [purpose = ''] = scalarText(description).split('\n\n');
  return { field: 'skills', label: scalarText(name) || 'tool', text: purpose };
}

function leftOut(agent: Data, bundle: Data, blocks: Data[], tools: Data[]): string[] {
  const messages = itemsOf(agent.messages).length;
  const fields = bundle === agent ? [agent] : [agent, bundle];
  const others = fields
    .flatMap((data) => Object.entries(data))
    .filter(([key, value]) => !ACCOUNTED_FOR.test(key) && value !== false && hasContent(value))
    .map(([key]) => key);
  const chats = blocks.filter(
    ({ label, value }) => label !== 'persona' && isTranscriptText(toProse(value)),
  );
  const known = new Set(blocks.map((block) => block.id));
  const missing = itemsOf(agent.block_ids).filter((id) => !known.has(id));
  const sentences = [
    messages > 0 && `messages (${messages}): chat messages are never kept`,
    tools.length > 0 &&
      `tools (${tools.length}): only the name and purpose of each is kept, and no code`,
    ...SECRET_KEYS.map((key) => hasContent(agent[key]) && `${key}: it may hold secrets`),
    ...chats.map(({ label }) => `block ${scalarText(label)}: the chat in it is not kept`),
    missing.length > 0 && `block_ids: ${missing.length} of them point to no block in the file`,
    others.length > 0 &&
      `${[...new Set(others)].sort().join(', ')}: they belong to the Letta server`,
  ];
  return sentences.filter((sentence) => sentence !== false);
}

/** A Letta agent file, flat or as a bundle. Its bytes are not captured, since they hold chats. */
export async function readLetta(
  file: SourceFile,
  options: ImportOptions,
): Promise<Draft | undefined> {
  const bundle = await file.data();
  if (!isRecord(bundle)) return undefined;
  const listed = recordsOf(bundle.agents);
  const isBundle = Array.isArray(bundle.agents) && ('blocks' in bundle || listed.some(isAgent));
  const isFlat = Array.isArray(bundle.core_memory) || Array.isArray(bundle.memory_blocks);
  if (!isBundle && !isFlat) return undefined;

  const candidates = (isBundle ? listed : [bundle]).map((agent) => ({
    name: scalarText(agent.name),
    agent,
  }));
  const { name, agent, dropped } = chooseAgent(candidates, file.label, options);
  const blocks = resolve(agent.core_memory ?? agent.memory_blocks, agent.block_ids, bundle.blocks);
  const tools = resolve(agent.tools, agent.tool_ids, bundle.tools);
  const excerpts: Excerpt[] = [
    { field: 'name', text: name },
    ...blocks.flatMap(({ label, value }) =>
      blockExcerpts(scalarText(label), toProse(value), file.label),
    ),
    { field: 'summary', label: 'Description', text: scalarText(agent.description) },
    { field: 'notes', label: 'System prompt', text: toProse(agent.system), isSample: true },
    { field: 'notes', label: 'Tags', text: itemsOf(agent.tags).map(toProse).join(', ') },
  ];
  const filled = [...excerpts.filter(({ text }) => text !== ''), ...tools.map(toolExcerpt)];
  return {
    format: 'letta',
    ...assemble(filled, file.name, options),
    files: [],
    dropped: [...dropped, ...leftOut(agent, bundle, blocks, tools)],
    snapshot_type: 'import',
  };
}
