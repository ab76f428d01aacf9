import { CapsuleError } from '../../../schemas/error.ts';
import type { Excerpt } from '../excerpt.ts';
import { readOwn } from '../restored/index.ts';
import { toMemory } from '../restored/parts.ts';
import { splitProse } from '../text/front-matter.ts';
import { frontMatterExcerpts, labelledExcerpts } from './fields.ts';
import { nameInFileTitle, nameInIntroduction } from './names.ts';
import { isIntroductory, readPersona } from './persona.ts';
import type { Role } from './role.ts';
import { ruleExcerpts } from './rules.ts';
import { sectionExcerpts } from './section-excerpts.ts';
import { joinBlocks, splitSections } from './sections.ts';
import { placeSections } from './topics.ts';

function readNote(text: string, file: string): Excerpt[] {
  return [{ field: 'notes', label: file, text: text.trim() }];
}

function readUser(text: string): Excerpt[] {
  return [{ field: 'user', text: text.trim() }];
}

/** One memory for each section, or for each entry where `§` lines separate them. */
function readMemories(text: string, file: string): Excerpt[] {
  const { head, body } = splitProse(text, file);
  const entries = [{ label: file, text: head }];
  const sections = splitSections(body);
  const empty: Excerpt[] = [];
  let above: string[] = [];
  for (const [index, { heading, depth, blocks }] of sections.entries()) {
    const headings = [...above, heading].filter(Boolean);
    const label = [file, ...headings].join(', ');
    // A heading alone is no memory. It labels the first one under it, or else is kept as a note.
    const isAbove = blocks.length === 0 && (sections[index + 1]?.depth ?? 0) > depth;
    above = isAbove ? headings : [];
    if (blocks.length === 0 && !isAbove) empty.push({ field: 'notes', label, text: '' });
    for (const entry of joinBlocks(blocks).split(/^§$/m)) entries.push({ label, text: entry });
  }
  // Hermes has no headings, so a kit writes each memory's label at the start of its entry.
  const hasLabels = /^§$/m.test(body) || /^memories\/memory\.md$/i.test(file);
  const memories = entries
    .map(
      ({ label, text }): Excerpt =>
        hasLabels && label === file && text !== head
          ? toMemory(text.trim(), file)
          : { field: 'memories', label, text: text.trim() },
    )
    .filter((memory) => memory.text !== '');
  return [...memories, ...empty];
}

/** `IDENTITY.md` is a form. Its filled fields count, and the text around them is only kept. */
function readIdentity(text: string, file: string): Excerpt[] {
  const { head, body } = splitProse(text, file);
  const sections = placeSections(splitSections(body));
  const own = sections.filter(isIntroductory);
  const fields = labelledExcerpts(own.flatMap((section) => section.blocks));
  if (!fields.some((excerpt) => excerpt.field === 'name')) {
    const described = readPersona(text, file);
    const isForm = sections.some(({ blocks }) => blocks.some((block) => block.kind === 'list'));
    if (!isForm || described.some((excerpt) => excerpt.field === 'name')) return described;
    return [...fields, ...readNote(text, file)];
  }
  const others = sections.filter((section) => !isIntroductory(section));
  return [
    ...fields,
    ...frontMatterExcerpts(head, file),
    ...own.flatMap((section) => sectionExcerpts({ ...section, heading: section.heading || file })),
    ...others.flatMap(sectionExcerpts),
  ];
}

/**
 * `AGENTS.md` and `CLAUDE.md` tell of the owner's machines and projects as much as of the agent.
 * Only a name, boundaries and rules are taken from them into public sections.
 */
function readInstructions(text: string, file: string): Excerpt[] {
  const { head, body } = splitProse(text, file);
  const sections = placeSections(splitSections(body));
  const excerpts = sections.flatMap((section): Excerpt[] => {
    const { topic, heading, blocks, isInherited } = section;
    const isTaken = topic === 'boundaries' || topic === 'prohibitions' || topic === 'recovery';
    if (isTaken && !isInherited) return sectionExcerpts(section);
    // The label names the file, so that a kit can put the note back in a file of that kind.
    return [
      { field: 'notes', label: heading ? `${file}, ${heading}` : file, text: joinBlocks(blocks) },
    ];
  });
  const opening = sections.find((section) => section.topic === 'opening');
  const titled = /\.md\s+[-–—]\s/i.test(opening?.heading ?? '') ? opening?.heading : undefined;
  const name = nameInIntroduction(opening?.blocks[0]?.text ?? '') ?? nameInFileTitle(titled ?? '');
  if (name && !/\b(your|workspace)\b/i.test(name)) {
    excerpts.push({ field: 'name', text: name, isGuess: true });
  }
  if (head) excerpts.push({ field: 'front_matter', label: file, text: head.trimEnd() });
  return excerpts;
}

const READERS: Record<Role, (text: string, file: string) => Excerpt[]> = {
  identity: readIdentity,
  persona: readPersona,
  instructions: readInstructions,
  user: readUser,
  memory: readMemories,
  note: readNote,
};

/** In the order in which a workspace is read: the first name and summary win. */
export const ROLES: readonly [path: RegExp, role: Role][] = [
  [/^identity\.md$/i, 'identity'],
  [/^soul\.md$/i, 'persona'],
  [/^agent\.md$/i, 'persona'],
  [/^(agents|claude)\.md$/i, 'instructions'],
  [/^(memory\/|memories\/)?user\.md$/i, 'user'],
  [/^(memory\/|memories\/)?memory\.md$/i, 'memory'],
  [/^tools\.md$/i, 'note'],
];

export function roleOf(path: string): Role | undefined {
  return ROLES.find(([pattern]) => pattern.test(path))?.[1];
}

/** Each line may become an item of the capsule, and reading must not hold up the daemon. */
const MAX_LINES = 50_000;

/** `hasRules` is whether the agent obeys the file, which a note's role does not tell. */
export function readAs(
  role: Role,
  text: string,
  file: string,
  hasRules = role !== 'note',
): Excerpt[] {
  if (text.split(/\n+/, MAX_LINES + 1).length > MAX_LINES) {
    const message = `has more than ${MAX_LINES} lines of text`;
    const issues = [{ file, path: '', message }];
    throw new CapsuleError('payload_too_large', `${file}: ${message}`, { issues });
  }
  if (text.trim() === '') return [];
  const own = readOwn(role, text, file);
  if (own) return own;
  const rules = hasRules ? ruleExcerpts(splitProse(text, file).body, role) : [];
  return [...READERS[role](text, file), ...rules];
}
