import { count } from '../../daemon/capsule/count.ts';
import type { Run } from '../../daemon/capsule/words.ts';
import { spaceOut } from '../search/spacing.ts';
import type { Chapter, SectionChange } from './history.ts';

/** Words gained and lost by one section in one version. */
export interface Bar {
  column: number;
  versionNumber: number;
  added: number;
  removed: number;
}

export interface ChartRow {
  title: string;
  bars: Bar[];
}

function countWords({ edits }: SectionChange, kind: Run['kind']): number {
  const runs = edits.flatMap((edit) => edit.runs).filter((run) => run.kind === kind);
  const text = spaceOut(runs.map((run) => run.text).join(' '));
  return text.match(/\S+/g)?.length ?? 0;
}

/** A row for each section of `chapters`, which are oldest first. */
export function chartRows(chapters: Chapter[]): ChartRow[] {
  const rows = new Map<string, ChartRow>();
  const sections = chapters
    .toReversed()
    .flatMap(({ profile, changes }) => [...profile, ...changes]);
  for (const { name, title } of sections) {
    if (name !== 'evolution_notes') rows.set(name, { title, bars: [] });
  }
  for (const [column, { version, changes, isFirst }] of chapters.entries()) {
    // Everything is new in the first version, which would dwarf the real changes.
    if (isFirst) continue;
    for (const change of changes) {
      const [added, removed] = [countWords(change, 'added'), countWords(change, 'removed')];
      const bar = { column, versionNumber: version.version_number, added, removed };
      if (added + removed > 0) rows.get(change.name)?.bars.push(bar);
    }
  }
  return [...rows.values()];
}

/** The row in words, for a reader who cannot see it. */
export function describeRow({ bars }: ChartRow): string {
  const sentences = bars.map(
    ({ versionNumber, added, removed }) =>
      `Version ${versionNumber}: ${count(added, 'word')} added, ${removed} removed.`,
  );
  return sentences.join(' ') || 'Unchanged.';
}
