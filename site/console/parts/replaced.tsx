import type { JSX } from 'preact';
import { count } from '../../../daemon/capsule/count.ts';
import { type Replacement, STAND_INS, standIn } from '../../../schemas/personal.ts';
import type { PublicAnswer } from '../../../schemas/public.ts';

function linesIn(value: unknown): string[] {
  if (typeof value === 'string') return value.split('\n');
  return typeof value === 'object' && value ? Object.values(value).flatMap(linesIn) : [];
}

/** What a share replaces, and the lines in which it does, as they go out. */
export function Replaced({
  replaced,
  preview,
}: {
  replaced: Replacement[];
  preview: PublicAnswer;
}): JSX.Element {
  const lines = [...new Set(linesIn(preview))].filter((line) => line.search(STAND_INS) >= 0);
  return (
    <details class="replaced" open>
      <summary>Personal text that is replaced</summary>
      <ul>
        {replaced.map((item) => (
          <li key={item.kind + item.text}>
            <bdi>{item.text}</bdi> becomes <mark>{standIn(item.kind)}</mark>{' '}
            <span class="quiet">{count(item.count, 'time')}</span>
          </li>
        ))}
      </ul>
      {lines.map((line) => (
        <p key={line} class="quiet prose" dir="auto">
          {line
            .split(STAND_INS)
            .map((part, index) => (index % 2 ? <mark key={index}>{part}</mark> : part))}
        </p>
      ))}
    </details>
  );
}
