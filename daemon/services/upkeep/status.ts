import { join } from 'node:path';
import type { Gaps, MirrorStatus, Status, WatcherStatus } from '../../../schemas/status.ts';
import { describeError } from '../../log.ts';
import { readIfPresent } from '../../vault/disk.ts';
import { remoteAddress } from '../../vault/foreign.ts';
import { hideCredentials, requireGit } from '../../vault/git.ts';
import { readMirrorRecord } from '../../vault/mirror.ts';
import { VERSION } from '../../version.ts';
import type { Caller } from '../access/caller.ts';
import type { Home } from '../home.ts';

export interface ConfiguredMirror {
  account: string;
  address: string;
  publicOnly: boolean;
}

export function configuredMirrors(home: Home): ConfiguredMirror[] {
  return home.config.mirrors.map((entry) => {
    const { url, account, public_only } = typeof entry === 'string' ? { url: entry } : entry;
    return {
      account: account ?? home.firstAccount,
      address: remoteAddress(url, home.path),
      publicOnly: public_only ?? false,
    };
  });
}

/** Watchers keep their state in a file, so that a problem still shows once the daemon is down. */
export function watchFile(home: Home, account: string): string {
  return join(home.path, 'watch', `${account}.json`);
}

function watcherStatus({ home, account }: Caller): WatcherStatus[] {
  const bytes = readIfPresent(watchFile(home, account.name));
  return bytes ? JSON.parse(bytes.toString()).watchers : [];
}

function mirrorStatus({ home, account, vault }: Caller): MirrorStatus[] {
  const mirrors = configuredMirrors(home).filter((mirror) => mirror.account === account.name);
  return mirrors.map(({ address, publicOnly }) => {
    const { last_success_at, error } = readMirrorRecord(vault.repository.gitdir, address);
    return { url: hideCredentials(address), public_only: publicOnly, last_success_at, error };
  });
}

async function findGaps({ vault }: Caller): Promise<Gaps[]> {
  const gaps: Gaps[] = [];
  for (const agent of await vault.catalog.agents.slugs()) {
    // A damaged agent is for `list` and `verify` to tell.
    const newest = (await vault.history(agent).catch(() => undefined))?.newest;
    if (!newest?.hasGaps) continue;
    const record = await vault.contents
      .read(newest)
      .then((content) => vault.contents.readRecord(content))
      .catch(() => undefined);
    if (!record) continue;
    const { places, omissions, masked } = record;
    gaps.push({ agent, version_number: newest.number, places, omissions, masked });
  }
  return gaps;
}

export async function getStatus(caller: Caller): Promise<Status> {
  const { home, account, vault, origin } = caller;
  const [watchers, mirrors] = [watcherStatus(caller), mirrorStatus(caller)];
  const daemon = home.daemon ? { url: origin, site_error: home.daemon.siteError() ?? null } : null;
  const gaps = await findGaps(caller);
  const isFailing =
    gaps.some(({ omissions }) => omissions.length > 0) ||
    watchers.some(({ problems }) => problems.length > 0) ||
    mirrors.some(({ error }) => error);
  return {
    ok: !isFailing && !daemon?.site_error,
    version: VERSION,
    account: account.name,
    agents: await vault.catalog.agents.count(),
    daemon,
    git: {
      url: `${origin}/git/${account.name}.git`,
      error: await requireGit().then(() => null, describeError),
    },
    watchers,
    mirrors,
    gaps,
  };
}
