import type { JSX } from 'preact';
import { count } from '../../../daemon/capsule/count.ts';
import type { AgentList, AgentView } from '../../../schemas/responses.ts';
import type { Status } from '../../../schemas/status.ts';
import { api } from '../api.ts';
import { Await } from '../parts/feedback.tsx';
import { Screen } from '../parts/layout.tsx';
import { when } from '../phrases.ts';
import { useLoaded } from '../work.ts';

function AgentRow({ agent }: { agent: AgentView }): JSX.Element {
  const versions =
    agent.status === 'damaged'
      ? 'Damaged: run capsule verify'
      : count(agent.version_count, 'version');
  return (
    <li>
      <span class="numeral">
        {agent.current_version_number ? `v${agent.current_version_number}` : '–'}
      </span>
      <div>
        <a class="name" href={`#/agents/${agent.slug}`}>
          <bdi>{agent.name}</bdi>
        </a>
        <p class="quiet">
          {agent.slug} · {versions} · {when(agent.updated_at)}
        </p>
      </div>
      <span class={agent.visibility === 'private' ? 'label' : 'label mark'}>
        {agent.visibility}
      </span>
    </li>
  );
}

export function Agents(): JSX.Element {
  const list = useLoaded(() => api<AgentList>('GET', '/api/agents'), []);
  const status = useLoaded(() => api<Status>('GET', '/api/status'), []);
  const newestFirst = (a: AgentView, b: AgentView): number =>
    b.updated_at.localeCompare(a.updated_at);
  return (
    <Screen
      title="Your agents"
      cover={
        <p class="actions">
          <a class="button" href="#/import">
            Import an agent
          </a>
        </p>
      }
    >
      <div class="flow padded">
        {status.data?.ok === false && (
          <p class="callout bad">
            Something is not being saved, mirrored or built.{' '}
            <a href="#/settings">See what, and why.</a>
          </p>
        )}
        <Await loaded={list}>
          {({ agents }) =>
            agents.length > 0 ? (
              <ul class="rows">
                {agents.toSorted(newestFirst).map((agent) => (
                  <AgentRow key={agent.id} agent={agent} />
                ))}
              </ul>
            ) : (
              <p class="standfirst">
                No agents yet. Import a prompt, a SOUL.md or a character card, or run{' '}
                <code>capsule snapshot</code> on a workspace.
              </p>
            )
          }
        </Await>
      </div>
    </Screen>
  );
}
