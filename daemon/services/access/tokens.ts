import type { ApiToken } from '../../../schemas/access.ts';
import { CapsuleError, invalid } from '../../../schemas/error.ts';
import type { CreateToken } from '../../../schemas/requests.ts';
import type { NewToken, TokenAnswer, TokenList } from '../../../schemas/responses.ts';
import type { StoredToken } from '../../state/tokens.ts';
import { assertNoSecret } from '../versions/admission.ts';
import { findAgent } from '../versions/lookup.ts';
import { assertMayTouch, type Caller, mayTouch, recordEvent } from './caller.ts';

function toView<T extends StoredToken>({ account: _, ...token }: T): ApiToken & Omit<T, 'account'> {
  return token;
}

function tooWide(reason: string): CapsuleError {
  return new CapsuleError('forbidden', `A token cannot create a wider one: ${reason}.`);
}

export async function createToken(caller: Caller, request: CreateToken): Promise<NewToken> {
  const { home } = caller;
  assertNoSecret({ name: request.name });
  const agentId = request.agent_id == null ? null : (await findAgent(caller, request.agent_id)).id;
  const expiresAt = request.expires_at
    ? new Date(request.expires_at).toISOString()
    : caller.expiresAt;
  const extra = request.scopes.filter((scope) => !caller.scopes.includes(scope));
  if (extra.length > 0) throw tooWide(`this one lacks ${extra.join(', ')}`);
  if (!mayTouch(caller, agentId))
    throw tooWide('this one is bound to an agent, so give that agent_id');
  if (expiresAt && caller.expiresAt && Date.parse(expiresAt) > Date.parse(caller.expiresAt)) {
    throw tooWide(`this one expires at ${caller.expiresAt}`);
  }
  if (expiresAt && Date.parse(expiresAt) <= home.now().getTime()) {
    throw invalid([{ path: 'expires_at', message: 'must be in the future' }]);
  }
  const token = home.state.tokens.create({
    account: caller.account.name,
    name: request.name,
    scopes: [...new Set(request.scopes)],
    agent_id: agentId,
    created_at: home.now().toISOString(),
    expires_at: expiresAt,
  });
  recordEvent(caller, 'token_created', agentId, { token_id: token.id });
  return { api_token: toView(token) };
}

export function listTokens(caller: Caller): TokenList {
  const tokens = caller.home.state.tokens.ofAccount(caller.account.name);
  return { api_tokens: tokens.filter((token) => mayTouch(caller, token.agent_id)).map(toView) };
}

export function revokeToken(caller: Caller, id: string): TokenAnswer {
  const { tokens } = caller.home.state;
  const token = tokens.byId(id);
  if (token?.account !== caller.account.name) {
    throw new CapsuleError('not_found', 'There is no such token.', {
      hint: 'See `capsule token list`.',
    });
  }
  assertMayTouch(caller, token.agent_id);
  const revoked_at = token.revoked_at ?? caller.home.now().toISOString();
  tokens.revoke(id, revoked_at);
  if (!token.revoked_at) recordEvent(caller, 'token_revoked', token.agent_id, { token_id: id });
  return { api_token: toView({ ...token, revoked_at }) };
}
