import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { DiffAnswer, SnapshotAnswer, VersionView } from '../../../schemas/responses.ts';
import { agentPath, api } from '../api.ts';
import { Action } from '../parts/actions.tsx';
import { Changes } from '../parts/changes.tsx';
import { Await, announce, Spinner } from '../parts/feedback.tsx';
import { VersionSelect } from '../parts/layout.tsx';
import { Findings } from '../parts/report.tsx';
import { when } from '../phrases.ts';
import { type Loaded, useLoaded } from '../work.ts';
import type { TabProps } from './tab.ts';

const ROWS_AT_A_TIME = 20;

type VersionProps = TabProps & { version: VersionView };

function useDiff(slug: string, from: number, to: number): Loaded<DiffAnswer> {
  return useLoaded(
    () => api<DiffAnswer>('GET', agentPath(slug, `/diff?from=${from}&to=${to}`)),
    [slug, from, to],
  );
}

function RollBack({
  agent,
  newest,
  reload,
  version,
  isProminent,
}: VersionProps & { isProminent?: boolean }): JSX.Element {
  const number = version.version_number;
  const run = async (): Promise<void> => {
    const request = { version_id: version.id, expected_version_number: newest.version_number };
    const answer = await api<SnapshotAnswer>(
      'POST',
      agentPath(agent.slug, '/rollback'),
      request,
    ).finally(reload);
    announce(`Version ${number} is back, as version ${answer.version.version_number}.`);
  };
  const ask = {
    title: `Roll back to version ${number}?`,
    consequence:
      'Its capsule and files are saved again as the newest version. The later versions stay in the history.',
  };
  if (isProminent) return <Action label={`Roll back to the pin`} ask={ask} run={run} />;
  return (
    <Action
      label="Roll back"
      fullLabel={`Roll back to version ${number}`}
      look="link"
      ask={ask}
      run={run}
    />
  );
}

/** Drift from the latest pin, with the way to undo it. */
function DriftFromPin(props: VersionProps): JSX.Element | null {
  const { agent, version, newest } = props;
  const findings =
    useDiff(agent.slug, version.version_number, newest.version_number).data?.findings ?? [];
  if (findings.length === 0) return null;
  return (
    <section class="callout warn flow">
      <h2>Drifted since the pin, version {version.version_number}</h2>
      <Findings findings={findings} />
      <div class="actions">
        <RollBack {...props} isProminent />
      </div>
    </section>
  );
}

function VersionRow(props: VersionProps & { isShown: boolean; onShow(): void }): JSX.Element {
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
    consequence: 'It leaves the history and every share. This cannot be undone.',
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

function Comparison({ slug, from, to }: { slug: string; from: number; to: number }): JSX.Element {
  const diff = useDiff(slug, from, to);
  if (diff.isLoading) return <Spinner label="Comparing…" />;
  return (
    <Await loaded={diff}>
      {({ findings, changes }) => (
        <>
          {findings.length > 0 && (
            <div class="callout warn">
              <h3 class="label">Drift</h3>
              <Findings findings={findings} />
            </div>
          )}
          <Changes changes={changes} />
        </>
      )}
    </Await>
  );
}

export function History(props: TabProps): JSX.Element {
  const { agent, versions, newest } = props;
  const numbers = versions.map((version) => version.version_number);
  const pairEndingAt = (to: number): [number, number] => [
    numbers.find((number) => number < to) ?? to,
    to,
  ];
  const [chosen, choose] = useState<{ pair: [number, number]; among: string }>();
  const [shown, setShown] = useState(ROWS_AT_A_TIME);
  // A choice lasts until the versions change. Then the newest change is the one to show.
  const [from, to] =
    chosen?.among === numbers.join() ? chosen.pair : pairEndingAt(newest.version_number);
  const compare = (pair: [number, number]): void => choose({ pair, among: numbers.join() });
  const show = (number: number): void => {
    compare(pairEndingAt(number));
    document.querySelector('#compare')?.scrollIntoView({ block: 'nearest' });
  };
  const pin = versions.find((version) => version.pinned);
  return (
    <div class="flow padded">
      {pin && pin.id !== newest.id && <DriftFromPin {...props} version={pin} />}
      <div class="workbench history">
        <section class="flow" aria-label="Versions">
          <h2 class="label">Versions</h2>
          <ol class="rows">
            {versions.slice(0, shown).map((version) => (
              <VersionRow
                key={version.id}
                {...props}
                version={version}
                isShown={version.version_number === to}
                onShow={() => show(version.version_number)}
              />
            ))}
          </ol>
          {shown < versions.length && (
            <p>
              <button type="button" class="button plain" onClick={() => setShown(shown * 2)}>
                Show older versions
              </button>
            </p>
          )}
        </section>
        <section class="flow" aria-label="Comparison">
          <h2 class="label" id="compare">
            What changed
          </h2>
          <div class="fields">
            <VersionSelect
              label="From"
              versions={versions}
              value={from}
              onChange={(number) => compare([number, to])}
            />
            <VersionSelect
              label="To"
              versions={versions}
              value={to}
              onChange={(number) => compare([from, number])}
            />
          </div>
          {from === to ? (
            <p class="quiet">Two different versions are needed for a comparison.</p>
          ) : (
            <Comparison slug={agent.slug} from={from} to={to} />
          )}
        </section>
      </div>
    </div>
  );
}
