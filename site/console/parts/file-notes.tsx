import type { JSX } from 'preact';
import { Few } from './few.tsx';

export interface FileNote {
  name: string;
  note: string;
}

/** Files, each with what became of it. */
export function FileNotes({ notes, first }: { notes: FileNote[]; first: number }): JSX.Element {
  return (
    <Few items={notes} first={first}>
      {(shown) => (
        <ul class="points">
          {shown.map(({ name, note }) => (
            <li key={name + note}>
              <code>
                <bdi>{name || '.'}</bdi>
              </code>
              : {note}
            </li>
          ))}
        </ul>
      )}
    </Few>
  );
}
