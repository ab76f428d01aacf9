import type { JSX } from 'preact';
import type { SnapshotAnswer, VersionView } from '../../../../schemas/responses.ts';
import { agentPath, api } from '../../api.ts';
import { Action } from '../../parts/actions.tsx';
import { announce } from '../../parts/feedback.tsx';
import type { TabProps } from '../tab.ts';

export type VersionProps = TabProps & { version: VersionView };

export function RollBack({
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
