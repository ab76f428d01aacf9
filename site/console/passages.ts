import { structuredPatch } from 'diff';
import { diffWords, type Run } from '../../daemon/capsule/words.ts';

const CONTEXT_LINES = 2;

/** Past this many changed lines, two texts are shown as one replacing the other. */
const MAX_EDITS = 2000;

/** A changed part of a file, with a little of what stands around it. */
export interface Passage {
  line: number;
  runs: Run[];
}

function toLines(text: string): string {
  return text.replace(/\r\n?/g, '\n').replace(/\n?$/, '\n');
}

/** Words are compared only within neighbouring changed lines, so that none is matched by chance. */
function toRuns(lines: string[]): Run[] {
  const runs: Run[] = [];
  let [removed, added] = ['', ''];
  const flush = (): void => {
    runs.push(...diffWords(removed, added));
    [removed, added] = ['', ''];
  };
  for (const line of lines) {
    const text = `${line.slice(1)}\n`;
    if (line.startsWith('-')) removed += text;
    else if (line.startsWith('+')) added += text;
    else {
      flush();
      runs.push({ kind: 'same', text });
    }
  }
  flush();
  return runs;
}

/** None, if the texts differ only in their line ends. */
export function changedPassages(before: string, after: string): Passage[] {
  const patch = structuredPatch('', '', toLines(before), toLines(after), '', '', {
    context: CONTEXT_LINES,
    maxEditLength: MAX_EDITS,
  });
  if (patch) return patch.hunks.map((hunk) => ({ line: hunk.newStart, runs: toRuns(hunk.lines) }));
  const runs: Run[] = [
    { kind: 'removed', text: before },
    { kind: 'added', text: after },
  ];
  return [{ line: 1, runs }];
}
