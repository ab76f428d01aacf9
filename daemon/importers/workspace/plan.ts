import type { FileBytes } from '../../../schemas/files.ts';
import type { Excerpt } from '../excerpt.ts';
import { readHead } from '../markdown/head.ts';
import { toName } from '../markdown/names.ts';
import { ROLES, readAs } from '../markdown/roles.ts';
import { skillExcerpts } from '../skill/excerpts.ts';
import { splitProse } from '../text/front-matter.ts';
import type { FolderFormat } from './allow-list.ts';

/** Each shelf has its own room in the capsule, so that a long diary crowds nothing else out. */
export type Shelf = 'core' | 'memory' | 'skills' | 'notes';

/** How one captured file is read into the capsule. */
export interface Reading {
  file: FileBytes;
  shelf: Shelf;
  read(text: string, path: string): Excerpt[];
}

/** A first-run script would make a restored agent start over; the others repeat a capsule. */
const NEVER_READ = /^(bootstrap|recovery-prompt|restore-checklist)\.md$/i;

function readSkill(text: string, path: string): Excerpt[] {
  const { name = '', description = '' } = readHead(splitProse(text, path).head);
  const label = toName(name) ?? path.split('/').at(-2);
  return [{ field: 'skills', label, text: description.trim() }];
}

function readProfile(text: string, path: string): Excerpt[] {
  const { name = '', description = '' } = readHead(text);
  const excerpts: Excerpt[] = [
    { field: 'name', text: toName(name) ?? '' },
    { field: 'summary', text: description.trim() },
    { field: 'notes', label: path, text: text.trim() },
  ];
  return excerpts.filter((excerpt) => excerpt.text !== '');
}

type Step = readonly [path: RegExp, shelf: Shelf, read: Reading['read']];

const WORKSPACE_STEPS: readonly Step[] = [
  ...ROLES.map(([path, role]): Step => [path, 'core', (text, file) => readAs(role, text, file)]),
  [/^profile\.ya?ml$/i, 'core', readProfile],
  [
    /^memor(y|ies)\/.*\.(md|markdown|txt)$/i,
    'memory',
    (text, file) => readAs('memory', text, file),
  ],
  [/^skills\/.+\/skill\.md$/i, 'skills', readSkill],
  [/^[^/]+\.(md|markdown)$/i, 'notes', (text, file) => readAs('note', text, file)],
];

const SKILL_STEPS: readonly Step[] = [
  [/^skill\.md$/i, 'core', skillExcerpts],
  [/\.(md|markdown)$/i, 'notes', (text, file) => readAs('note', text, file)],
];

/** The files that have a place in the capsule, most important first. `files` are in path order. */
export function planReadings(files: FileBytes[], format: FolderFormat): Reading[] {
  const steps = format === 'skill' ? SKILL_STEPS : WORKSPACE_STEPS;
  const stepOf = new Map(files.map((file) => [file, steps.find(([path]) => path.test(file.path))]));
  return steps.flatMap((step) => {
    const [, shelf, read] = step;
    const matching = files.filter(
      (file) => stepOf.get(file) === step && !NEVER_READ.test(file.path),
    );
    // Diaries are named by date, and the latest days matter most.
    if (shelf === 'memory') matching.reverse();
    return matching.map((file) => ({ file, shelf, read }));
  });
}
