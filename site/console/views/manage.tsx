import type { JSX } from 'preact';
import { count } from '../../../daemon/capsule/count.ts';
import { agentPath, api } from '../api.ts';
import { Action, Form } from '../parts/actions.tsx';
import { announce } from '../parts/feedback.tsx';
import { Check, Section, TextField } from '../parts/layout.tsx';
import type { TabProps } from './tab.ts';

export function Manage({ agent, reload }: Pick<TabProps, 'agent' | 'reload'>): JSX.Element {
  const path = agentPath(agent.slug);
  const change = async (request: object): Promise<void> => {
    await api('PATCH', path, request);
    announce('Saved.');
    reload();
  };
  const save = (fields: FormData): Promise<void> => {
    const listed = agent.visibility === 'unlisted' ? 'public' : agent.visibility;
    return change({
      name: fields.get('name'),
      visibility: fields.has('unlisted') ? 'unlisted' : listed,
    });
  };
  const guard = (fields: FormData): Promise<void> =>
    change({
      protect_core: fields.has('protect'),
      auto_restore: fields.has('restore'),
      quiet_after_hours: fields.get('quiet') ? Number(fields.get('quiet')) : null,
    });
  const remove = async (): Promise<void> => {
    await api('DELETE', path);
    announce('Deleted.');
    location.hash = '#/';
  };
  const hide = {
    title: 'Make this agent private?',
    consequence: 'All of its shares are unpublished at once.',
  };
  const erase = {
    title: `Delete ${agent.slug}?`,
    consequence: `It goes to the trash with its ${count(agent.version_count, 'version')}, where "capsule undelete" finds it for 30 days. Its shares are unpublished and its tokens revoked.`,
  };
  return (
    <>
      <Section title="Settings">
        <Form submit="Save" onSubmit={save}>
          <TextField label="Name" name="name" defaultValue={agent.name} maxLength={200} required />
          <Check
            label="Unlisted: its shares work by link, and are in no list, feed or search"
            name="unlisted"
            defaultChecked={agent.visibility === 'unlisted'}
          />
        </Form>
      </Section>
      <Section title="Protection" about="Alarms are raised whatever you choose here.">
        <Form submit="Save protection" onSubmit={guard}>
          <Check
            label="Protect its core: a change by the agent that weakens a rule or touches a core path is held back"
            name="protect"
            defaultChecked={agent.protect_core}
          />
          <Check
            label="Auto-restore: after an alarm, a watched folder's identity files are put back, and the changed ones stay in the history"
            name="restore"
            defaultChecked={agent.auto_restore}
          />
          <div class="narrow">
            <TextField
              label="Tell me if unsaved for (hours)"
              name="quiet"
              type="number"
              min={0}
              max={100_000}
              step="any"
              placeholder="Never"
              defaultValue={String(agent.quiet_after_hours ?? '')}
            />
          </div>
        </Form>
      </Section>
      <Section title="Take down">
        <div class="actions">
          {agent.visibility !== 'private' && (
            <Action
              label="Make private"
              look="plain"
              ask={hide}
              run={() => change({ visibility: 'private' })}
            />
          )}
          <Action label="Delete this agent" look="link danger" ask={erase} run={remove} />
        </div>
      </Section>
    </>
  );
}
