import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { count } from '../../../daemon/capsule/count.ts';
import type { Change } from '../../../schemas/report.ts';
import { changedPassages } from '../passages.ts';
import { Few } from './few.tsx';
import { Marked } from './marked.tsx';

/** A file that is not text, or is too large to compare, comes as `{bytes}`. */
function sizeOf(content: unknown): string {
  const isText = typeof content === 'string';
  return count(isText ? new Blob([content]).size : Object(content).bytes, 'byte');
}

function Passages({ before, after }: { before: string; after: string }): JSX.Element {
  const passages = useMemo(() => changedPassages(before, after), [before, after]);
  if (passages.length === 0)
    return <p class="quiet">Only its line ends or its encoding changed.</p>;
  return (
    <Few items={passages} first={10}>
      {(shown) =>
        shown.map(({ line, runs }) => (
          <div key={line} class="passage">
            <p class="quiet">Line {line}</p>
            <Marked runs={runs} />
          </div>
        ))
      }
    </Few>
  );
}

function Content({ kind, before, after }: Change): JSX.Element {
  if (typeof before === 'string' && typeof after === 'string')
    return <Passages before={before} after={after} />;
  const sides = [before, after].filter((side) => side !== null);
  const [text] = sides;
  if (text === '' && kind !== 'changed') return <p class="quiet">It is empty.</p>;
  if (typeof text === 'string' && (kind === 'added' || kind === 'removed'))
    return <Marked runs={[{ kind, text }]} />;
  return <p class="quiet">Not text, or too large to show: {sides.map(sizeOf).join(' → ')}.</p>;
}

export function FileChange({ name, change }: { name: string; change: Change }): JSX.Element {
  return (
    <div class="change">
      <h3>
        <bdi>{name}</bdi> {change.kind !== 'changed' && <span class="label">{change.kind}</span>}
      </h3>
      <Content {...change} />
    </div>
  );
}
