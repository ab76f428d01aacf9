import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { groupDigits } from '../../../daemon/capsule/count.ts';

interface FewProps<T> {
  items: T[];
  first: number;
  children(shown: T[]): ComponentChildren;
}

/** The start of a list that may have thousands of items, and a button that doubles it. */
export function Few<T>({ items, first, children }: FewProps<T>): JSX.Element {
  const [limit, setLimit] = useState(first);
  const hidden = items.length - limit;
  return (
    <>
      {children(items.slice(0, limit))}
      {hidden > 0 && (
        <p>
          <button type="button" class="button link" onClick={() => setLimit(limit * 2)}>
            Show {groupDigits(Math.min(hidden, limit))} more
            {hidden > limit && ` of ${groupDigits(hidden)}`}
          </button>
        </p>
      )}
    </>
  );
}
