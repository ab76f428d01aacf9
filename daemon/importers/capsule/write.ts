import type { Capsule } from '../../../schemas/capsule.ts';
import { canonical } from '../../capsule/diff.ts';
import { toYaml } from '../../capsule/yaml.ts';
import { decodeText } from '../text/decode.ts';
import { splitFrontMatter } from '../text/front-matter.ts';
import { readCapsuleFile } from './index.ts';
import { mergeYaml, rewriteYaml } from './merge.ts';
import { isCapsuleFile } from './parts.ts';

/** Ways to write the file, the most faithful to its old form first. The last always holds the capsule. */
type Attempts = (() => string)[];

function jsonAttempts(old: string, capsule: Capsule): Attempts {
  const indent = /^[ \t]+(?=")/m.exec(old)?.[0] ?? 2;
  return [() => `${JSON.stringify(capsule, null, indent)}\n`];
}

function yamlAttempts(old: string, capsule: Capsule): Attempts {
  return [() => mergeYaml(old, capsule), () => rewriteYaml(old, capsule), () => toYaml(capsule)];
}

/** The body stays what it was to the reader: the summary, or the last note. */
function splitBody(capsule: Capsule, head: string): { data: unknown; body: string } {
  const key = capsule.capsule_type === 'work' ? 'work_summary' : 'self_summary';
  if (!head.replace(/^\s*#.*$/gm, '').includes(key)) {
    const { [key]: body = '', ...meta } = capsule.meta;
    return { data: { ...capsule, meta }, body };
  }
  const { notes, ...rest } = capsule;
  const items = notes?.items?.slice(0, -1) ?? [];
  return {
    data: items.length > 0 ? { ...capsule, notes: { ...notes, items } } : rest,
    body: notes?.items?.at(-1)?.content ?? '',
  };
}

function markdownAttempts(old: string, name: string, capsule: Capsule): Attempts {
  const head = (isCapsuleFile(old, name) && splitFrontMatter(old, name)?.head) || '';
  const assemble = (yaml: string, body = ''): string => `---\n${yaml}---\n${body && `\n${body}\n`}`;
  const { data, body } = splitBody(capsule, head);
  return [
    () => assemble(mergeYaml(head, data), body),
    ...yamlAttempts(head, capsule).map((attempt) => () => assemble(attempt())),
  ];
}

async function holds(text: string, name: string, capsule: Capsule): Promise<boolean> {
  const bytes = new TextEncoder().encode(text);
  const file = { name, label: name, bytes, text: () => decodeText(bytes, name) };
  return canonical((await readCapsuleFile(file))?.capsule) === canonical(capsule);
}

async function firstThatHolds(attempts: Attempts, name: string, capsule: Capsule): Promise<string> {
  for (const attempt of attempts.slice(0, -1)) {
    try {
      const text = attempt();
      if (await holds(text, name, capsule)) return text;
    } catch {
      // The old text has something that a merge trips on, such as an alias whose anchor went.
    }
  }
  return attempts.at(-1)?.() ?? '';
}

/** The file `name` made to hold `capsule`, keeping the format, comments and line ends of `old`. */
export async function writeCapsuleFile(
  name: string,
  old: Uint8Array | undefined,
  capsule: Capsule,
): Promise<Buffer> {
  const text = old ? await decodeText(old, name).catch(() => '') : '';
  let attempts: Attempts = old ? yamlAttempts(text, capsule) : [() => toYaml(capsule)];
  if (/\.json$/i.test(name)) attempts = jsonAttempts(text, capsule);
  if (/\.md$/i.test(name)) attempts = markdownAttempts(text, name, capsule);
  const written = await firstThatHolds(attempts, name, capsule);
  const mark = old?.[0] === 0xef && old[1] === 0xbb ? '\ufeff' : '';
  return Buffer.from(mark + (old?.includes(0x0d) ? written.replaceAll('\n', '\r\n') : written));
}
