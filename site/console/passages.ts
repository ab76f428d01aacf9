import { structuredPatch } from 'diff';
import { pairItems } from '../../daemon/capsule/diff.ts';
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

/** Only lines that are alike are compared by word, so that no edit seems to belong to its neighbour. */
function compareLines(removed: string[], added: string[]): Run[] {
  const pairs = pairItems(removed, added);
  const runs: Run[] = [];
  let [nextOld, nextNew] = [0, 0];
  const replaceUpTo = (old: number, index: number): void => {
    runs.push({ kind: 'removed', text: removed.slice(nextOld, old).join('') });
    runs.push({ kind: 'added', text: added.slice(nextNew, index).join('') });
  };
  for (const [index, line] of added.entries()) {
    const old = pairs.get(index);
    if (old === undefined || old < nextOld) continue;
    replaceUpTo(old, index);
    runs.push(...diffWords(removed[old] ?? '', line));
    [nextOld, nextNew] = [old + 1, index + 1];
  }
  replaceUpTo(removed.length, added.length);
  return runs.filter(({ text }) => text !== '');
}

function toRuns(lines: string[]): Run[] {
  const runs: Run[] = [];
  const removed: string[] = [];
  const added: string[] = [];
  const flush = (): void => {
    runs.push(...compareLines(removed.splice(0), added.splice(0)));
  };
  for (const line of lines) {
    const text = `${line.slice(1)}\n`;
    if (line.startsWith('-')) removed.push(text);
    else if (line.startsWith('+')) added.push(text);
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
