import type { JSX } from 'preact';

export interface Command {
  purpose: string;
  line: string;
}

export function Commands({ commands }: { commands: Command[] }): JSX.Element {
  return (
    <dl class="commands">
      {commands.map(({ purpose, line }) => (
        <div key={line}>
          <dt class="quiet">{purpose}</dt>
          <dd>
            <code>{line}</code>
          </dd>
        </div>
      ))}
    </dl>
  );
}
