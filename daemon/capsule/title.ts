const MAX_NAMED = 3;
const MAX_PATH_LENGTH = 120;

export interface NamedChange {
  path: string;
  kind: 'added' | 'removed' | 'changed';
}

/** "Changed SOUL.md, added memory/may.md and 2 more". The first changes are the ones named. */
export function titleOf(changes: NamedChange[]): string {
  const named = changes.slice(0, MAX_NAMED).map(({ path, kind }, index) => {
    const name = path.length > MAX_PATH_LENGTH ? `…${[...path].slice(-60).join('')}` : path;
    return kind === changes[index - 1]?.kind ? name : `${kind} ${name}`;
  });
  const rest = changes.length - named.length;
  const title = named.join(', ') + (rest > 0 ? ` and ${rest} more` : '');
  return title.charAt(0).toUpperCase() + title.slice(1);
}
