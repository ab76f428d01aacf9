import type { Context } from 'hono';
import { generateCookie, getCookie } from 'hono/cookie';
import * as z from 'zod';
import { CreateToken, PageQuery, StartSession } from '../../../schemas/requests.ts';
import {
  AccountAnswer,
  EventList,
  NewToken,
  SessionAnswer,
  TokenAnswer,
  TokenList,
  Usage,
} from '../../../schemas/responses.ts';
import { describeAccount } from '../../services/access/accounts.ts';
import { startSession } from '../../services/access/sign-in.ts';
import { createToken, listTokens, revokeToken } from '../../services/access/tokens.ts';
import { getUsage, listEvents } from '../../services/access/usage.ts';
import type { Home } from '../../services/home.ts';
import { assertSameOrigin, bearerOf, originOf, SESSION_COOKIE } from '../credentials.ts';
import { needs, needsAccountWide, type Route, route, SIGNED_IN } from '../route.ts';

function withCookie(
  home: Home,
  context: Context,
  answer: unknown,
  secret: string,
  expires: Date,
): Response {
  const secure = (home.config.public_url ?? originOf(context)).startsWith('https:');
  const maxAge = Math.max(0, Math.floor((expires.getTime() - home.now().getTime()) / 1000));
  const cookie = generateCookie(SESSION_COOKIE, secret, {
    httpOnly: true,
    sameSite: 'Strict',
    path: '/',
    secure,
    maxAge,
  });
  return Response.json(answer, { headers: { 'Set-Cookie': cookie } });
}

export const ACCOUNT_ROUTES: Route[] = [
  route({
    method: 'post',
    path: '/api/session',
    summary: 'Log in',
    access: 'anyone',
    body: StartSession,
    answer: SessionAnswer,
    run({ home, body, context }) {
      // Another site must not be able to log a browser in to an account of its choosing.
      if (context.req.header('origin')) assertSameOrigin(home, context);
      const { secret, ...answer } = startSession(
        home,
        body.code ?? body.token ?? bearerOf(context) ?? '',
      );
      return withCookie(home, context, answer, secret, new Date(answer.expires_at));
    },
  }),
  route({
    method: 'delete',
    path: '/api/session',
    summary: 'Log out',
    access: SIGNED_IN,
    free: true,
    answer: z.object({ logged_out: z.literal(true) }),
    run({ home, context }) {
      home.state.logins.end(getCookie(context, SESSION_COOKIE) ?? '');
      return withCookie(home, context, { logged_out: true }, '', new Date(0));
    },
  }),
  route({
    method: 'get',
    path: '/api/account',
    summary: 'Get the account',
    access: SIGNED_IN,
    answer: AccountAnswer,
    run: ({ caller }) => describeAccount(caller),
  }),
  route({
    method: 'get',
    path: '/api/usage',
    summary: 'Get usage',
    access: SIGNED_IN,
    free: true,
    answer: Usage,
    run: ({ caller }) => getUsage(caller),
  }),
  route({
    method: 'get',
    path: '/api/events',
    summary: 'List events',
    access: needsAccountWide('agents:read'),
    query: PageQuery,
    answer: EventList,
    run: ({ caller, query }) => listEvents(caller, query),
  }),
  route({
    method: 'post',
    path: '/api/api-tokens',
    summary: 'Create a token',
    access: needs('tokens:write'),
    body: CreateToken,
    answer: NewToken,
    creates: true,
    run: ({ caller, body }) => createToken(caller, body),
  }),
  route({
    method: 'get',
    path: '/api/api-tokens',
    summary: 'List tokens',
    access: needs('tokens:write'),
    answer: TokenList,
    run: ({ caller }) => listTokens(caller),
  }),
  route({
    method: 'delete',
    path: '/api/api-tokens/{tokenId}',
    summary: 'Revoke a token',
    access: needs('tokens:write'),
    answer: TokenAnswer,
    run: ({ home, caller, params }) =>
      home.reserve.spendOn(() => revokeToken(caller, params.tokenId)),
  }),
];
