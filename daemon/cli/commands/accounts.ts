import type { Command } from 'commander';
import { Scope } from '../../../schemas/access.ts';
import type {
  AccountAnswer,
  AccountList,
  EventList,
  LoginLink,
  NewAccount,
  NewToken,
  TokenAnswer,
  TokenList,
  Usage,
} from '../../../schemas/responses.ts';
import { action, collect, define, type Invocation, wholeNumber } from '../command.ts';
import type { Api } from '../connect.ts';
import { note, oneLine, shortTime, table } from '../terminal.ts';
import { tokenLines } from './serve.ts';

interface AccountOptions {
  plan?: string;
  displayName?: string;
  privateTerm?: string[];
  dropPrivateTerm?: string[];
}

interface TokenOptions {
  name?: string;
  agent?: string;
  scope?: string[];
  expires?: string;
}

async function changedTerms(api: Api, options: AccountOptions): Promise<string[] | undefined> {
  const { privateTerm: added = [], dropPrivateTerm: dropped = [] } = options;
  if (added.length + dropped.length === 0) return undefined;
  const { private_terms = [] } = (await api.get<AccountAnswer>('/api/account')).account;
  return [...private_terms, ...added].filter((term) => !dropped.includes(term));
}

function addAccounts(program: Command): void {
  const account = define(
    program,
    'account',
    'add, list and change accounts',
    'account add team --plan pro',
  );
  const withSettings = (command: Command): Command =>
    command
      .option('--plan <plan>', 'self-hosted, pro, free, or one from config.yaml')
      .option('--display-name <name>', 'the creator shown on new shares');

  withSettings(
    define(
      account,
      'add <name>',
      'create an account with a vault of its own',
      'account add team --plan pro',
    ),
  ).action(
    action(async ({ api, args: [name], options }: Invocation<AccountOptions, [string]>) => {
      const answer = await api.post<NewAccount>('/api/operator/accounts', {
        name,
        plan: options.plan,
        display_name: options.displayName,
      });
      return { json: answer, lines: tokenLines(answer) };
    }),
  );
  withSettings(
    define(
      account,
      'set',
      "change an account's plan, display name or private terms",
      'account set --account team --plan self-hosted',
    ),
  )
    .option(
      '--private-term <text>',
      'add a word or phrase that shares replace; repeatable',
      collect,
    )
    .option('--drop-private-term <text>', 'remove one; repeatable', collect)
    .action(
      action(async ({ api, options }: Invocation<AccountOptions, []>) => {
        const answer = await api.patch<AccountAnswer>('/api/operator/account', {
          plan: options.plan,
          display_name: options.displayName,
          private_terms: await changedTerms(api, options),
        });
        const terms = answer.account.private_terms ?? [];
        const listed = terms.length > 0 ? [oneLine(`Private terms: ${terms.join(', ')}`)] : [];
        return { json: answer, lines: [`Updated ${answer.account.name}.`, ...listed] };
      }),
    );
  define(account, 'list', 'list the accounts', 'account list').action(
    action(async ({ api }) => {
      const answer = await api.get<AccountList>('/api/operator/accounts');
      return {
        json: answer,
        lines: table(
          ['ACCOUNT', 'PLAN', 'SHOWN AS'],
          answer.accounts.map((item) => [item.name, item.plan, item.display_name]),
        ),
      };
    }),
  );
}

/** `30d` from now, or a time as it was given. */
function toTime(expires: string | undefined): string | undefined {
  const [, count, unit] = /^(\d{1,5})([hd])$/.exec(expires ?? '') ?? [];
  if (!count) return /^\d{4}-\d\d-\d\d$/.test(expires ?? '') ? `${expires}T00:00:00Z` : expires;
  return new Date(Date.now() + Number(count) * (unit === 'h' ? 1 : 24) * 3_600_000).toISOString();
}

function addTokens(program: Command): void {
  const example =
    'token create --name laptop --agent wren --scope snapshots:create --scope agents:read';
  const token = define(program, 'token', 'create, list and revoke API tokens', example);

  define(token, 'create [name]', 'create a token, and print it once', example)
    .option('--name <name>', 'what it is for')
    .option('--agent <agent>', 'bind it to one agent')
    .option('--scope <scope>', `repeatable (default: all of ${Scope.options.join(', ')})`, collect)
    .option('--expires <when>', 'such as 12h, 30d or 2030-01-31')
    .action(
      action(async ({ api, args: [name], options }: Invocation<TokenOptions, [string?]>) => {
        const answer = await api.post<NewToken>('/api/api-tokens', {
          name: options.name ?? name ?? 'Command line',
          agent_id: options.agent,
          scopes: options.scope?.flatMap((list) => list.split(',')) ?? Scope.options,
          expires_at: toTime(options.expires),
        });
        if (!options.json) note('Keep the token: it is shown only once.');
        return { json: answer, lines: [answer.api_token.token] };
      }),
    );
  define(token, 'list', 'list the tokens', 'token list').action(
    action(async ({ api }) => {
      const answer = await api.get<TokenList>('/api/api-tokens');
      const rows = answer.api_tokens.map((item) => {
        const life = item.revoked_at
          ? 'revoked'
          : item.expires_at
            ? `until ${shortTime(item.expires_at)}`
            : 'active';
        const scopes = item.scopes.length === Scope.options.length ? 'all' : item.scopes.join(',');
        return [
          item.id,
          item.name,
          `…${item.last_four}`,
          life,
          item.agent_id ? `${scopes} (one agent)` : scopes,
        ];
      });
      return { json: answer, lines: table(['ID', 'NAME', 'ENDS', 'STATUS', 'SCOPES'], rows) };
    }),
  );
  define(
    token,
    'revoke <id>',
    'revoke a token, and the logins made with it',
    'token revoke 0b6e3c1a-7d52-4c0e-9f43-2a8d1e5b6c77',
  ).action(
    action(async ({ api, args: [id] }: Invocation<object, [string]>) => {
      const answer = await api.delete<TokenAnswer>(`/api/api-tokens/${encodeURIComponent(id)}`);
      return { json: answer, lines: [`Revoked the token ending ${answer.api_token.last_four}.`] };
    }),
  );
}

export function addAccountCommands(program: Command): void {
  addAccounts(program);
  addTokens(program);

  define(
    program,
    'login-link',
    'print a one-time link that logs a browser in to the console',
    'login-link',
  ).action(
    action(async ({ api, options }) => {
      const answer = await api.post<LoginLink>('/api/operator/login-link');
      if (!options.json && !(await api.daemonUrl()))
        note('No daemon is running. The link works once `capsule serve` is.');
      return { json: answer, lines: [answer.url] };
    }),
  );

  define(program, 'usage', "show the plan's limits, and how much of them is used", 'usage').action(
    action(async ({ api }) => {
      const answer = await api.get<Usage>('/api/usage');
      const { usage, limits } = answer;
      const rows = [
        ['Agents', usage.agents_used, limits.max_agents],
        ['API calls this month', usage.api_calls_this_month, limits.monthly_api_calls],
        ['Previews this month', usage.llm_previews_this_month, limits.monthly_llm_previews],
      ];
      return { json: answer, lines: table([`PLAN: ${answer.plan}`, 'USED', 'LIMIT'], rows) };
    }),
  );

  define(program, 'events', 'list what has happened in the account, newest first', 'events -n 50')
    .option('-n, --limit <n>', 'how many, at most 100', wholeNumber, 20)
    .action(
      action(async ({ api, options }: Invocation<{ limit: number }, []>) => {
        const answer = await api.get<EventList>(`/api/events?limit=${options.limit}`);
        const rows = answer.events.map(({ created_at, kind, details }) => [
          shortTime(created_at),
          kind,
          Object.entries(details)
            .map((pair) => pair.join('='))
            .join(' '),
        ]);
        return { json: answer, lines: table(['TIME (UTC)', 'EVENT', 'DETAILS'], rows) };
      }),
    );
}
