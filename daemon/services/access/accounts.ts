import { type Account, Scope } from '../../../schemas/access.ts';
import { DEFAULT_PLAN } from '../../../schemas/config.ts';
import { CapsuleError, invalid } from '../../../schemas/error.ts';
import type { CreateAccount, UpdateAccount } from '../../../schemas/requests.ts';
import type { AccountAnswer, NewAccount } from '../../../schemas/responses.ts';
import { FIRST_ACCOUNT, type Home } from '../home.ts';
import { assertNoSecret } from '../versions/admission.ts';
import type { Caller } from './caller.ts';

function assertKnownPlan(home: Home, plan: string): void {
  if (home.plans.has(plan)) return;
  throw invalid([
    { path: 'plan', message: `must be one of: ${[...home.plans.keys()].join(', ')}` },
  ]);
}

/** Creates the account and its vault. A vault that is already there is adopted. */
export function createAccount(home: Home, request: CreateAccount): Promise<Account> {
  const { name, display_name = name, plan = DEFAULT_PLAN } = request;
  assertKnownPlan(home, plan);
  assertNoSecret(request);
  return home.turns.run('accounts', async () => {
    if (home.state.accounts.get(name)) {
      throw new CapsuleError('conflict', `The account "${name}" already exists.`, {
        hint: `For a new token, run \`capsule token create --account ${name}\`.`,
      });
    }
    await home.createVault(name);
    const account = { name, display_name, plan, created_at: home.now().toISOString() };
    home.state.accounts.put(account);
    return account;
  });
}

export async function ensureFirstAccount(home: Home): Promise<void> {
  if (home.state.accounts.all().length === 0) await createAccount(home, { name: FIRST_ACCOUNT });
}

/** An account's first token, with every scope. Nothing, if it has ever had one. */
export function issueFirstToken(home: Home, { name, plan }: Account): NewAccount | undefined {
  if (home.state.tokens.ofAccount(name).length > 0) return undefined;
  const { token } = home.state.tokens.create({
    account: name,
    name: 'First token',
    scopes: [...Scope.options],
    agent_id: null,
    created_at: home.now().toISOString(),
    expires_at: null,
  });
  return { account: name, plan, token };
}

export function claimFirstToken(home: Home, account: Account): NewAccount {
  const first = issueFirstToken(home, account);
  if (first) return first;
  throw new CapsuleError(
    'conflict',
    `This home is set up, and "${account.name}" has had its token.`,
    {
      hint: 'A token is shown only once. For another, run `capsule token create`.',
    },
  );
}

export async function describeAccount(caller: Caller): Promise<AccountAnswer> {
  const { account, scopes, agentId, vault } = caller;
  const readsAll = agentId === null && [...scopes].includes('agents:read');
  // Logging in asks who is calling, and must work with a damaged catalog.
  const record = readsAll ? await vault.catalog.account().catch(() => undefined) : undefined;
  return { account: { ...account, ...record }, scopes: [...scopes], agent_id: agentId };
}

export async function updateAccount(
  caller: Caller,
  request: UpdateAccount,
): Promise<AccountAnswer> {
  const { private_terms, ...settings } = request;
  const account = { ...caller.account, ...settings };
  assertKnownPlan(caller.home, account.plan);
  assertNoSecret(request);
  if (private_terms)
    await caller.vault.catalog.putAccount({ private_terms: [...new Set(private_terms)] });
  caller.home.state.accounts.put(account);
  return describeAccount({ ...caller, account });
}
