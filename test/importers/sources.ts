const entry = { extensions: {}, enabled: true, insertion_order: 5, use_regex: false };

/** In each source, PRIVATE must stay out of public sections, and NEVER out of the draft. */
export const cardV3 = {
  spec: 'chara_card_v3',
  spec_version: '3.0',
  data: {
    name: 'Wren',
    description:
      '{{char}} keeps the tide tables. {{user}} is her PRIVATE skipper.\r\n\r\nShe hums.',
    personality: 'patient, dry',
    scenario: '{{user}} has run aground in PRIVATE.',
    first_mes: 'Mind the sandbank, {{user}}.',
    mes_example: '<START>\n{{user}}: When is high water?\n{{char}}: At noon.',
    creator_notes: 'PRIVATE remarks of the creator.',
    system_prompt: '{{original}}\nStay as {{char}}.',
    post_history_instructions: 'Be brief.',
    alternate_greetings: ['Ahoy.', ''],
    group_only_greetings: ['Ahoy, all.'],
    tags: ['sea'],
    creator: 'harbour',
    character_version: '1.10',
    creation_date: 1767312000,
    unheard_of: { kept: null },
    extensions: { depth_prompt: { depth: 4, prompt: '' }, 'other/app': [{}, [], null] },
    character_book: {
      name: 'Estuary',
      extensions: { colour: 'grey' },
      entries: [
        { ...entry, keys: ['buoy'], content: 'PRIVATE buoy four drags near {{user}}.', id: 7 },
        { ...entry, keys: ['wreck'], content: 'The wreck is marked.', extensions: { depth: 2 } },
        { ...entry, keys: ['old'], content: 'Switched off.', enabled: false },
      ],
    },
  },
};

const blocks = [
  { id: 'b0', label: 'persona', value: 'I am Wren. I keep the tide tables.' },
  { id: 'b1', label: 'human', value: 'PRIVATE: the skipper sails at dawn.' },
  { id: 'b2', label: 'moorings', value: 'PRIVATE buoy four drags.' },
];
const tools = [{ id: 't0', name: 'sound', description: 'Reads a depth.', source_code: 'NEVER()' }];
const lettaAgent = {
  name: 'wren',
  system: 'Answer in metres.',
  llm_config: { model: 'any' },
  messages: [{ role: 'user', content: [{ type: 'text', text: 'NEVER said' }] }],
  tool_exec_environment_variables: { KEY: 'NEVER' },
};

export const lettaFlat = { ...lettaAgent, core_memory: blocks, tools };

export const lettaBundle = {
  agents: [
    { ...lettaAgent, block_ids: ['b0', 'b1', 'b2'], tool_ids: ['t0'] },
    { name: 'night_watch', block_ids: ['b3'] },
  ],
  blocks: [...blocks, { id: 'b3', label: 'persona', value: 'I keep the night watch.' }],
  tools,
  mcp_servers: [{ token: 'NEVER' }],
};

export const eliza = {
  name: 'Wren',
  bio: ['Keeps the tide tables.', 'Hums.'],
  system: 'Answer in metres.\n\n## Boundaries\n\n- Never guess a depth.',
  lore: ['PRIVATE: began as a spreadsheet.'],
  knowledge: ['PRIVATE buoy four drags.', { path: 'charts.md', shared: false }],
  adjectives: ['patient'],
  topics: ['tides'],
  style: { all: ['Be brief.'], post: ['No hashtags.'] },
  messageExamples: [
    [
      { user: '{{user1}}', content: { text: 'High water?' } },
      { name: 'Wren', content: { text: 'At noon.', action: 'LOOK_UP' } },
    ],
  ],
  plugins: ['tides'],
  settings: { secrets: { KEY: 'NEVER' } },
  secrets: { KEY: 'NEVER' },
  twitterProfile: { nicknames: ['wrennie'], password: 'NEVER' },
};

export const persona = {
  name: 'Wren',
  description: 'Keeps the tide tables.',
  personal_background: { home_port: 'PRIVATE inlet' },
  language_style: { tone: 'Dry', common_phrases: ['Mind the sandbank.'] },
  knowledge_domains: { pilotage: ['Estuaries', 'Bars'] },
  interaction_samples: [{ type: 'conversation', content: 'Q: High water?\nA: At noon.' }],
  system_prompt: null,
};

export const subagent = `---
name: tide-reader
description: Use when: a tide is asked for. Examples: <example>Context: at sea
user: "High water?"
assistant: "Asking the tide-reader."</example>
tools: Read, Grep
---
You read tide tables.

## Boundaries

- Never guess a depth.
`;

export function dialogue(exchanges: number, mark = 'Depth'): string {
  const exchange = (_: unknown, at: number): string => `user: ${mark} ${at}?\nassistant: ${at} m.`;
  return Array.from({ length: exchanges }, exchange).join('\n');
}
