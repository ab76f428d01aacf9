import type { Excerpt } from '../excerpt.ts';
import { readHead } from '../markdown/head.ts';
import { readAs } from '../markdown/roles.ts';
import { splitProse } from '../text/front-matter.ts';

/** A subagent's description often goes on with examples of when to call it. */
const EXAMPLES = /(?<=\S)\s?(Examples?:|<example>)/;

/** A `SKILL.md` or a subagent: front matter that says what it is for, then its instructions. */
export function skillExcerpts(text: string, file: string): Excerpt[] {
  const head = readHead(splitProse(text, file).head);
  const description = head.description?.trim() ?? '';
  const examplesStart = description.search(EXAMPLES);
  const tools = [head.tools, head['allowed-tools']].flat().filter(Boolean).join(', ');
  const excerpts = readAs('persona', text, file).flatMap((excerpt): Excerpt[] => {
    if (excerpt.field !== 'summary' || excerpt.text !== description || examplesStart < 0) {
      return [excerpt];
    }
    const examples = description.slice(examplesStart).replaceAll('\\n', '\n').trim();
    return [
      {
        field: 'summary',
        text: description.slice(0, examplesStart).replaceAll('\\n', '\n').trim(),
      },
      { field: 'notes', label: 'When to use it', text: examples, isSample: true },
    ];
  });
  return tools ? [...excerpts, { field: 'notes', label: 'Tools', text: tools }] : excerpts;
}
