import { CapsuleError } from '../../../schemas/error.ts';
import type { PageQuery } from '../../../schemas/requests.ts';
import type { EventList, Usage } from '../../../schemas/responses.ts';
import type { Meter } from '../../state/ledger.ts';
import { decodeCursor, toPage } from '../cursor.ts';
import type { Caller } from './caller.ts';

const QUOTAS = {
  api_calls: { limit: 'monthly_api_calls', noun: 'API calls' },
  llm_previews: { limit: 'monthly_llm_previews', noun: 'model previews' },
} as const;

/** Takes from a monthly quota, or refuses. The function it returns gives the amount back. */
export function spend({ home, account, limits }: Caller, meter: Meter, amount = 1): () => void {
  const now = home.now();
  const limit = limits[QUOTAS[meter].limit];
  const used = home.state.ledger.used(account.name, meter, now);
  if (used + amount > limit) {
    const nextMonth = Date.UTC(now.getUTCFullYear(), now.getUTCMonth() + 1);
    const details = {
      limit,
      used,
      retry_after_seconds: Math.ceil((nextMonth - now.getTime()) / 1000),
      hint: 'The count starts again next month (UTC). The operator can change the plan.',
    };
    const message = `The ${account.plan} plan allows ${limit} ${QUOTAS[meter].noun} a month.`;
    throw new CapsuleError('quota_exceeded', message, details, { status: 429 });
  }
  home.state.ledger.add(account.name, meter, now, amount);
  return () => home.state.ledger.add(account.name, meter, now, -amount);
}

/**
 * Counts one request against the rate limit and, for a token, the monthly quota. `report` is given
 * the rate limit's headers even when the request is refused.
 */
export function admit(
  caller: Caller,
  cost: 0 | 1,
  report: (name: string, value: string) => void,
): void {
  if (caller.via === 'operator') return;
  const { home, account, limits } = caller;
  const now = home.now();
  const rate = home.rateLimiter.take(account.name, limits.requests_per_minute, now, cost);
  report('X-RateLimit-Limit', String(rate.limit));
  report('X-RateLimit-Remaining', String(rate.remaining));
  report('X-RateLimit-Reset', String(Math.ceil(rate.resetsAt / 1000)));
  if (!rate.allowed) {
    const seconds = Math.ceil((rate.resetsAt - now.getTime()) / 1000);
    const message = `The ${account.plan} plan allows ${rate.limit} requests a minute.`;
    const hint = `Try again in ${seconds} seconds.`;
    throw new CapsuleError('rate_limited', message, { retry_after_seconds: seconds, hint });
  }
  if (caller.via === 'token' && cost > 0) spend(caller, 'api_calls');
}

export async function getUsage({ home, account, vault, limits }: Caller): Promise<Usage> {
  const used = (meter: Meter): number => home.state.ledger.used(account.name, meter, home.now());
  return {
    plan: account.plan,
    limits,
    usage: {
      agents_used: await vault.catalog.agents.count(),
      api_calls_this_month: used('api_calls'),
      llm_previews_this_month: used('llm_previews'),
    },
  };
}

export function listEvents({ home, account }: Caller, { limit, cursor }: PageQuery): EventList {
  const found = home.state.ledger.events(account.name, decodeCursor(cursor), limit + 1);
  const { items, next_cursor } = toPage(found, limit, (event) => event.id);
  return { events: items, next_cursor };
}
