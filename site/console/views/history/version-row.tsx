import type { JSX } from 'preact';
import { count } from '../../../../daemon/capsule/count.ts';
import type { VersionView } from '../../../../schemas/responses.ts';
import { agentPath, api } from '../../api.ts';
import { Action } from '../../parts/actions.tsx';
import { when } from '../../phrases.ts';
import { RollBack, type VersionProps } from './roll-back.tsx';

function AlarmMark({ version }: { version: VersionView }): JSX.Element | null {
  const { alarms, open_alarms } = version;
  if (open_alarms > 0) return <p class="label drift">{count(open_alarms, 'open alarm')}</p>;
  return alarms > 0 ? <p class="label drift closed">{count(alarms, 'closed alarm')}</p> : null;
}

export function VersionRow(
  props: VersionProps & { isShown: boolean; onShow(): void },
): JSX.Element {
  const { agent, version, newest, reload } = props;
  const { version_number: number, pinned } = version;
  const path = agentPath(agent.slug, `/versions/${version.id}`);
  const isOld = version.id !== newest.id;
  const pinLabel = pinned ? 'Unpin' : 'Pin';
  const unpin = {
    title: `Unpin version ${number}?`,
    consequence: 'It can then be pruned, and drift is no longer measured from it.',
  };
  const remove = {
    title: `Delete version ${number}?`,
    consequence:
      'It leaves the history and every share, and goes to the trash, where "capsule undelete" finds it for 30 days.',
  };
  return (
    <li aria-current={props.isShown}>
      <span class="numeral">v{number}</span>
      <div>
        <button type="button" class="name" onClick={props.onShow}>
          <bdi>{version.title}</bdi>
        </button>
        <p class="quiet">
          {pinned && <span class="label pin">Pinned </span>}
          {when(version.created_at)} · <bdi>{version.source}</bdi>
        </p>
        <AlarmMark version={version} />
        <div class="actions">
          <Action
            label={pinLabel}
            fullLabel={`${pinLabel} version ${number}`}
            look="link"
            ask={pinned ? unpin : undefined}
            run={() => api(pinned ? 'DELETE' : 'POST', `${path}/pin`).then(reload)}
          />
          {isOld && <RollBack {...props} />}
          {isOld && !pinned && (
            <Action
              label="Delete"
              fullLabel={`Delete version ${number}`}
              look="link danger"
              ask={remove}
              run={() => api('DELETE', path).then(reload)}
            />
          )}
        </div>
      </div>
    </li>
  );
}
