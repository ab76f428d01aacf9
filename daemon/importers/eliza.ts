import { isRecord } from '../../schemas/parse.ts';
import { dataExcerpts, listExcerpts, namedExcerpts } from './agent-config/excerpts.ts';
import { type Data, hasContent, itemsOf, scalarText, toProse } from './agent-config/values.ts';
import { withhold } from './agent-config/withheld.ts';
import { assemble } from './assemble.ts';
import type { Excerpt } from './excerpt.ts';
import type { Draft, ImportOptions, SourceFile } from './format.ts';

const OWN_KEYS = ['messageExamples', 'postExamples', 'modelProvider'];
const USUAL_KEYS = [
  'lore',
  'adjectives',
  'topics',
  'style',
  'plugins',
  'settings',
  'system',
  'knowledge',
];
/** How the runtime is set up. It is kept, but has no place in a prompt. */
const RUNTIME_KEY = /^(id|username|plugins|clients|templates|\w*[mM]odel\w*|\w+Config|extends)$/;
const NEVER_KEPT = ['settings', 'secrets'];
const STYLE_PREFIXES = new Map([
  ['all', ''],
  ['chat', 'In chat: '],
  ['post', 'In posts: '],
]);

function isCharacter(data: Data): boolean {
  const has = (key: string): boolean => key in data;
  if (OWN_KEYS.some(has)) return true;
  return has('bio') && has('name') && (USUAL_KEYS.some(has) || Object.keys(data).length === 2);
}

function styleExcerpts(style: unknown): Excerpt[] {
  if (!isRecord(style)) return listExcerpts('preferences', style);
  return Object.entries(style).flatMap(([place, rules]) =>
    listExcerpts('preferences', rules, STYLE_PREFIXES.get(place) ?? `${place}: `),
  );
}

function memoryExcerpts(label: string, value: unknown): Excerpt[] {
  return itemsOf(value).map((item) => ({ field: 'memories', label, text: toProse(item) }));
}

/** An item may name a file in place of giving its text. */
function unreadKnowledge(knowledge: unknown): string[] {
  const count = itemsOf(knowledge).filter(
    (item) => isRecord(item) && !('content' in item) && ('path' in item || 'directory' in item),
  ).length;
  return count > 0
    ? [`knowledge: the paths of ${count} files or folders are kept, but not their text`]
    : [];
}

function characterExcerpts(character: Data, file: string): Excerpt[] {
  const { name, bio, lore, knowledge, topics, style, ...rest } = character;
  const excerpts: Excerpt[] = [
    { field: 'name', text: scalarText(name) },
    { field: 'summary', text: itemsOf(bio).map(toProse).join('\n') },
    ...styleExcerpts(style),
    ...namedExcerpts('skills', topics),
    ...memoryExcerpts('lore', lore),
    ...memoryExcerpts('knowledge', knowledge),
  ];
  const others = Object.entries(rest).filter(([key]) => !RUNTIME_KEY.test(key));
  return [...excerpts.filter(({ text }) => text !== ''), ...dataExcerpts(others, file)];
}

/** An ElizaOS character. Its bytes are not captured, since its settings often hold keys. */
export async function readEliza(
  file: SourceFile,
  options: ImportOptions,
): Promise<Draft | undefined> {
  const data = await file.data();
  if (!isRecord(data) || !isCharacter(data)) return undefined;
  const fields = Object.entries(data).filter(([key]) => !NEVER_KEPT.includes(key));
  const { kept, dropped } = withhold(Object.fromEntries(fields));
  const runtime = Object.entries(kept).filter(
    ([key, value]) => RUNTIME_KEY.test(key) && hasContent(value),
  );
  const extensions = runtime.length > 0 ? { eliza: Object.fromEntries(runtime) } : {};
  const settings = NEVER_KEPT.filter((key) => hasContent(data[key]));
  return {
    format: 'eliza',
    ...assemble(characterExcerpts(kept, file.label), file.name, options, extensions),
    files: [],
    dropped: [
      ...settings.map((key) => `${key}: it may hold secrets`),
      ...dropped,
      ...unreadKnowledge(kept.knowledge),
    ],
    snapshot_type: 'import',
  };
}
