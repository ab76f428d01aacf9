import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { AgentDetail, AgentView } from '../../../../schemas/responses.ts';
import type { Alarm, AlarmList } from '../../../../schemas/review.ts';
import { agentPath, api } from '../../api.ts';
import { Await } from '../../parts/feedback.tsx';
import { Screen, Section } from '../../parts/layout.tsx';
import { useLoaded, useOnReturn } from '../../work.ts';
import { Alarms } from './alarms.tsx';
import { type Outcome, OutcomeNote } from './outcome.tsx';

const CLOSED = 'This alarm is already closed: the change was accepted or undone.';

async function load(slug: string): Promise<{ agent: AgentView; alarms: Alarm[] }> {
  const [{ agent }, { alarms }] = await Promise.all([
    api<AgentDetail>('GET', agentPath(slug)),
    api<AlarmList>('GET', agentPath(slug, '/alarms')),
  ]);
  return { agent, alarms };
}

/** Where a notification leads: the alarm `id`, and then the agent's others. */
export function AgentAlarms({ slug, id }: { slug: string; id?: string }): JSX.Element {
  const loaded = useLoaded(() => load(slug), [slug]);
  useOnReturn(loaded.reload);
  const [outcome, setOutcome] = useState<Outcome>();
  const onAnswer = (answer: Outcome): void => {
    setOutcome(answer);
    loaded.reload();
  };
  const others = loaded.data?.alarms.filter((alarm) => id && alarm.id !== id) ?? [];
  const cover = (
    <p class="actions quiet">
      {loaded.data && <a href={`#/agents/${slug}`}>Its history</a>}
      <a href="#/">All that needs you</a>
    </p>
  );
  return (
    <Screen title={loaded.data?.agent.name ?? slug} cover={cover}>
      <Section title={id ? 'Alarm' : 'Alarms'}>
        {outcome && <OutcomeNote outcome={outcome} />}
        <Await loaded={loaded}>
          {({ alarms }) => {
            const asked = alarms.filter((alarm) => !id || alarm.id === id);
            if (asked.length > 0) return <Alarms slug={slug} alarms={asked} onAnswer={onAnswer} />;
            return !outcome && <p class="callout good">{id ? CLOSED : 'No alarm is open.'}</p>;
          }}
        </Await>
      </Section>
      {others.length > 0 && (
        <Section title="Still open">
          <Alarms slug={slug} alarms={others} onAnswer={onAnswer} />
        </Section>
      )}
    </Screen>
  );
}
