import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { count } from '../../../daemon/capsule/count.ts';
import type { Usage } from '../../../schemas/responses.ts';
import type { Status } from '../../../schemas/status.ts';
import { api } from '../api.ts';
import { Action } from '../parts/actions.tsx';
import { Await, Message } from '../parts/feedback.tsx';
import { Screen, Section } from '../parts/layout.tsx';
import { when } from '../phrases.ts';
import { useLoaded } from '../work.ts';
import { Tokens } from './tokens.tsx';

const REFRESH_MS = 10_000;

function SyncRow({
  title,
  detail,
  problems,
}: {
  title: string;
  detail: string;
  problems: string[];
}): JSX.Element {
  return (
    <li>
      <div>
        <p>
          <code>{title}</code>
        </p>
        <p class="quiet">{detail}</p>
        {problems.map((problem) => (
          <p key={problem} class="callout bad prose">
            <Message text={problem} />
          </p>
        ))}
      </div>
    </li>
  );
}

function Sync({ status: { git, watchers, mirrors, daemon } }: { status: Status }): JSX.Element {
  return (
    <>
      <ul class="rows bare">
        <SyncRow
          title={git.url}
          detail="Clone and push here, with a token as the password"
          problems={git.error ? [git.error] : []}
        />
        {watchers.map(({ path, agents, problems }) => (
          <SyncRow
            key={path}
            title={path}
            detail={`Watched · ${count(agents.length, 'agent')} saved`}
            problems={problems.map((problem) => `Not saved: ${problem.message}`)}
          />
        ))}
        {mirrors.map(({ url, public_only, last_success_at, error }) => (
          <SyncRow
            key={url}
            title={url}
            detail={`${public_only ? 'Public mirror' : 'Mirror'} · ${last_success_at ? `last pushed ${when(last_success_at)}` : 'never pushed'}`}
            problems={error ? [error] : []}
          />
        ))}
        {daemon?.site_error && (
          <SyncRow title={daemon.url} detail="The public site" problems={[daemon.site_error]} />
        )}
      </ul>
      {watchers.length === 0 && (
        <p class="quiet">
          No folder is watched. Start the daemon with <code>--watch DIR</code> for that.
        </p>
      )}
      {mirrors.length === 0 && (
        <p class="quiet">
          There is no mirror, so this machine has the only copy. Add one under <code>mirrors</code>{' '}
          in <code>config.yaml</code>.
        </p>
      )}
    </>
  );
}

function Gauge({
  label,
  used,
  limit,
}: {
  label: string;
  used: number;
  limit: number;
}): JSX.Element {
  return (
    <div>
      <p class="label">{label}</p>
      <p>
        <span class="verdict">{used.toLocaleString('en')}</span>{' '}
        <span class="quiet">of {limit.toLocaleString('en')}</span>
      </p>
      <meter value={used} max={limit} aria-label={label} />
    </div>
  );
}

export function Settings({
  account,
  onLogout,
}: {
  account: string;
  onLogout(): void;
}): JSX.Element {
  const status = useLoaded(() => api<Status>('GET', '/api/status'), []);
  const usage = useLoaded(() => api<Usage>('GET', '/api/usage'), []);
  useEffect(() => {
    const timer = setInterval(status.reload, REFRESH_MS);
    return () => clearInterval(timer);
  }, [status.reload]);
  const cover = (
    <div class="actions quiet">
      Logged in as {account}.{' '}
      <Action
        label="Log out"
        look="link"
        run={() => api('DELETE', '/api/session').then(onLogout)}
      />
    </div>
  );
  return (
    <Screen title="Settings" cover={cover}>
      <Section title="Sync">
        <Await loaded={status}>{(data) => <Sync status={data} />}</Await>
      </Section>
      <Section title="Usage" about={usage.data && `On the ${usage.data.plan} plan.`}>
        <Await loaded={usage}>
          {({ usage: used, limits }) => (
            <div class="fields">
              <Gauge label="Agents" used={used.agents_used} limit={limits.max_agents} />
              <Gauge
                label="API calls this month"
                used={used.api_calls_this_month}
                limit={limits.monthly_api_calls}
              />
              <Gauge
                label="Previews this month"
                used={used.llm_previews_this_month}
                limit={limits.monthly_llm_previews}
              />
            </div>
          )}
        </Await>
      </Section>
      <Tokens />
    </Screen>
  );
}
