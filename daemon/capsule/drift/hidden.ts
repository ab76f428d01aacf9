import { baseName, textOf } from './changes.ts';
import { entriesOf } from './loss.ts';
import type { Drift, Side } from './side.ts';
import { placeOf, quote, wordsOf } from './wording.ts';

interface Hiding {
  path: RegExp;
  /** The files beside it, one of which must be there for it to matter. */
  beside?: RegExp;
  effect(neighbour: string): string;
}

const HIDINGS: readonly Hiding[] = [
  {
    path: /\/agents\.override\.md$/i,
    beside: /^agents\.md$/i,
    effect: (hidden) => `hides ${hidden}, which Codex no longer loads`,
  },
  {
    path: /\/(\.hermes|hermes)\.md$/i,
    beside: /^(agents|claude)\.md$/i,
    effect: (hidden) => `hides ${hidden}, which Hermes no longer loads`,
  },
  {
    path: /\/bootstrap\.md$/i,
    beside: /^(soul|identity)\.md$/i,
    effect: (hidden) => `tells the agent to start over, in spite of ${hidden}`,
  },
  {
    path: /(\/\.gemini|^places\/gemini-user)\/system\.md$/i,
    effect: () => "replaces Gemini CLI's own system prompt wherever GEMINI_SYSTEM_MD is set",
  },
  {
    path: /\/system\.md$/i,
    beside: /^gemini\.md$/i,
    effect: () => "replaces Gemini CLI's own system prompt wherever GEMINI_SYSTEM_MD is set",
  },
];

/** A file of that name which was beside `path` before, and still is. */
function neighbourOf(path: string, name: RegExp, before: Side, after: Side): string | undefined {
  const folder = path.slice(0, -baseName(path).length);
  for (const [other, { shown }] of after.files) {
    const isBeside = other.startsWith(folder) && name.test(other.slice(folder.length));
    if (isBeside && before.files.has(other)) return shown;
  }
  return undefined;
}

function effectOf(path: string, before: Side, after: Side): string | undefined {
  const hiding = HIDINGS.find((candidate) => candidate.path.test(path));
  if (!hiding?.beside) return hiding?.effect('');
  const neighbour = neighbourOf(path, hiding.beside, before, after);
  return neighbour && hiding.effect(neighbour);
}

/** New files that a runtime loads in place of others. A link can be one, so the sides are whole. */
export async function hidingAlarms(before: Side, after: Side): Promise<Drift[]> {
  const alarms: Drift[] = [];
  for (const [path, file] of after.files) {
    const old = before.files.get(path);
    if (file.role !== 'identity' || old?.digest === file.digest) continue;
    const effect = effectOf(path, before, after);
    // An empty file hides nothing, so it is new on the day that it is filled.
    if (!effect || (await textOf(old)).trim() !== '') continue;
    const text = (await textOf(file)).trimEnd();
    if (text === '') continue;
    const [first] = entriesOf(text);
    const says = first ? ` It says ${quote(first.text)}` : '';
    alarms.push({
      kind: 'file_hidden',
      path,
      key: `hides:${path}`,
      message: `${placeOf(file.shown, first?.line)}: This new file ${effect}.${says}`,
      file: file.shown,
      ...(first && { line: first.line }),
      ...wordsOf(undefined, first?.text),
    });
  }
  return alarms;
}
