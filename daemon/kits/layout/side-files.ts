import { posix } from 'node:path';
import { paragraphs } from '../../capsule/prose.ts';
import { describeLimit, type Limit, SIDE_FILE } from '../limits.ts';
import type { Rendering } from '../target.ts';
import { sectionSize, takeStart } from './divide.ts';
import { breakUp } from './passages.ts';
import { type Section, writeSection } from './sections.ts';

/** A file that a runtime loads by itself, and how its side files are written. */
export interface MainFile {
  path: string;
  placement: string;
  limit: Limit;
  /** Where side files go, from the main file's folder. The default is beside it. */
  sideFolder?: string;
  /** How the agent finds that folder, as in "in your memory folder". */
  whereabouts?: string;
  sideFrontMatter?: (topics: string) => string;
}

export interface Overflow extends Rendering {
  /** The side files as the main file names them. */
  reference: string;
  /** What they hold, in a few words. */
  topics: string;
}

/** Room for a side file's front matter and title. */
const TITLE_ROOM = 800;
const MAX_TOPICS = 4;

function listed(words: string[]): string {
  return words.length < 2 ? words.join('') : `${words.slice(0, -1).join(', ')} and ${words.at(-1)}`;
}

function topicsOf(sections: Section[]): string {
  const labels = sections.map((section) => section.label.toLowerCase());
  return listed(labels.length > MAX_TOPICS ? [...labels.slice(0, MAX_TOPICS), 'more'] : labels);
}

function nameFiles(paths: string[]): string {
  const names = paths.map((path) => `\`${path}\``);
  return names.length > 2 ? `${names[0]} to ${names.at(-1)}` : listed(names);
}

function paginate(sections: Section[]): Section[][] {
  const { unit } = SIDE_FILE;
  const waiting = sections.map(breakUp);
  const pages: Section[][] = [];
  while (waiting.length > 0) {
    const page: Section[] = [];
    let room = SIDE_FILE.max - TITLE_ROOM;
    for (let section = waiting.shift(); section; section = waiting.shift()) {
      const { kept, moved } = takeStart(section, { max: room, unit });
      page.push(...kept);
      waiting.unshift(...moved);
      if (moved.length > 0) break;
      room -= sectionSize(section, unit);
    }
    pages.push(page);
  }
  return pages;
}

/** Side files for what `main` has no room for, with the warnings that say so. */
export function writeSideFiles(main: MainFile, sections: Section[]): Overflow {
  const { dir, base, name } = posix.parse(main.path);
  const pages = paginate(sections);
  const files = pages.map((page, index) => {
    const title = `# ${base}, part ${index + 2} of ${pages.length + 1}`;
    const blocks = [main.sideFrontMatter?.(topicsOf(page)), title, ...page.map(writeSection)];
    return {
      path: posix.join(dir, main.sideFolder ?? '', `${name}-part-${index + 2}.md`),
      content: `${paragraphs(blocks)}\n`,
      placement: `more of \`${base}\`, which points to it. Copy it too, under this path.`,
    };
  });
  const paths = files.map((file) => file.path);
  const topics = topicsOf(sections);
  const warnings = [
    `\`${main.path}\` has room for ${describeLimit(main.limit)}, so the rest (${topics}) is in ` +
      `${nameFiles(paths)}. Nothing was cut, but the agent sees that text only when it opens it.`,
  ];
  if (sections.some((section) => section.key === 'boundaries')) {
    warnings.push(`Not every boundary fits in \`${main.path}\`. Shorten them, so that all load.`);
  }
  // One outside the main file's folder is named from the top of the kit, and not with `..`.
  const fromMain = (path: string): string =>
    path.startsWith(`${dir}/`) ? path.slice(dir.length + 1) : path;
  const names = nameFiles(paths.map(fromMain));
  const reference = main.whereabouts ? `${names}, ${main.whereabouts}` : names;
  return { files, warnings, reference, topics };
}
