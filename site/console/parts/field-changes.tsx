import type { JSX } from 'preact';
import { diffWords, type Run } from '../../../daemon/capsule/words.ts';
import { toYaml } from '../../../daemon/capsule/yaml.ts';
import type { Change } from '../../../schemas/report.ts';
import { fieldName } from '../phrases.ts';
import { Marked } from './marked.tsx';

function toText(value: unknown): string {
  if (typeof value === 'string') return value;
  const { name, label, heading, ...rest } = Object(value);
  const [title, details] = [name ?? label ?? heading, Object.values(rest)];
  const isListItem =
    typeof title === 'string' && details.every((detail) => typeof detail !== 'object');
  return isListItem ? [title, ...details].join(' · ') : toYaml(value).trimEnd();
}

function toRuns({ kind, before, after }: Change): Run[] {
  if (kind === 'changed') return diffWords(toText(before), toText(after));
  if (kind === 'moved') return [{ kind: 'same', text: `${toText(after)} (moved)` }];
  return [{ kind, text: toText(kind === 'removed' ? before : after) }];
}

/** Changes to a capsule, by field. */
export function FieldChanges({ changes }: { changes: Change[] }): JSX.Element {
  const fields = new Map<string, Change[]>();
  for (const change of changes)
    fields.set(fieldName(change.path), [...(fields.get(fieldName(change.path)) ?? []), change]);
  return (
    <>
      {[...fields].map(([name, inField]) => (
        <div key={name} class="change">
          <h3>{name}</h3>
          {inField.map((change) => (
            <Marked key={change.kind + change.path} runs={toRuns(change)} />
          ))}
        </div>
      ))}
    </>
  );
}
