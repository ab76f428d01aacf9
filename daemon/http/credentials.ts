import { timingSafeEqual } from 'node:crypto';
import type { Context } from 'hono';
import { getCookie } from 'hono/cookie';
import { CapsuleError } from '../../schemas/error.ts';
import { type Caller, makeCaller, RUNTIME_SCOPES } from '../services/access/caller.ts';
import { callerFromSession, callerFromToken } from '../services/access/sign-in.ts';
import type { Home } from '../services/home.ts';

export const SESSION_COOKIE = 'capsule_session';
/** Names the account that the operator is acting for. */
export const ACCOUNT_HEADER = 'capsule-account';
/** Has the operator give up all but the scopes of a runtime. */
export const RUNTIME_HEADER = 'capsule-as-runtime';

export function originOf({ req }: Context): string {
  return req.url.slice(0, req.url.indexOf('/', 'https://'.length));
}

export function bearerOf({ req }: Context): string | undefined {
  return /^Bearer +(\S+)$/i.exec(req.header('authorization') ?? '')?.[1];
}

function isSame(a: string, b: string): boolean {
  const [left, right] = [Buffer.from(a), Buffer.from(b)];
  return left.length === right.length && timingSafeEqual(left, right);
}

/** Browsers name the page that a change comes from. It must be one of ours. */
export function assertSameOrigin(home: Home, context: Context): void {
  const origin = context.req.header('origin');
  const publicOrigin = home.config.public_url && new URL(home.config.public_url).origin;
  if (origin !== undefined && (origin === originOf(context) || origin === publicOrigin)) return;
  throw new CapsuleError(
    'forbidden',
    "A change made with the login cookie needs this site's Origin header.",
    {
      hint: 'Scripts use a bearer token. Behind a proxy, set public_url in config.yaml.',
    },
  );
}

/** The caller behind a bearer token, the operator's key or the login cookie. */
export function identify(home: Home, operatorKey: string, context: Context): Promise<Caller> {
  const { req } = context;
  const origin = originOf(context);
  const bearer = bearerOf(context);
  if (bearer && isSame(bearer, operatorKey)) {
    const account = req.header(ACCOUNT_HEADER) ?? home.firstAccount;
    const scopes = req.header(RUNTIME_HEADER) ? RUNTIME_SCOPES : undefined;
    return makeCaller(home, account, { via: 'operator', scopes, origin });
  }
  if (bearer) return callerFromToken(home, bearer, origin);

  const session = req.header('authorization') ? undefined : getCookie(context, SESSION_COOKIE);
  if (!session) {
    throw new CapsuleError('unauthorized', 'This needs a token or a login.', {
      hint: 'Send "Authorization: Bearer av_…". `capsule token create` makes a token.',
    });
  }
  if (req.method !== 'GET' && req.method !== 'HEAD') assertSameOrigin(home, context);
  return callerFromSession(home, session, origin);
}
