import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { count } from '../../../daemon/capsule/count.ts';
import type { Run } from '../../../daemon/capsule/words.ts';

const CONTEXT = 160;
const LONG_RUN = 900;

/** The two ends of a long text, neither of them cut inside a character. */
function endsOf(text: string): [string, string] {
  return [
    text.slice(0, CONTEXT).replace(/\p{Surrogate}$/u, ''),
    text.slice(-CONTEXT).replace(/^\p{Surrogate}/u, ''),
  ];
}

function toMarkup({ kind, text }: Run): JSX.Element | string {
  if (kind === 'added') return <ins>{text}</ins>;
  if (kind === 'removed') return <del>{text}</del>;
  return text.length > CONTEXT * 3 ? endsOf(text).join('\n⋯\n') : text;
}

/** A long text that was added or removed shows its start, and the rest on request. */
function MarkedRun({ kind, text }: Run): JSX.Element {
  const [isWhole, setWhole] = useState(false);
  const isLong = kind !== 'same' && text.length > LONG_RUN * 1.5;
  if (!isLong) return <>{toMarkup({ kind, text })}</>;
  const start = text.slice(0, LONG_RUN).replace(/\p{Surrogate}$/u, '');
  return (
    <>
      {toMarkup({ kind, text: isWhole ? text : `${start}…` })}{' '}
      <button type="button" class="button link" onClick={() => setWhole(!isWhole)}>
        {isWhole ? 'Show less' : `Show ${count(text.length - start.length, 'more character')}`}
      </button>
      {'\n'}
    </>
  );
}

/** A text with what was removed from it and added to it. */
export function Marked({ runs }: { runs: Run[] }): JSX.Element {
  return (
    <p class="marked" dir="auto">
      {runs.map((run, index) => (
        <MarkedRun key={index} {...run} />
      ))}
    </p>
  );
}
