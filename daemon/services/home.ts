import { EventEmitter } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { type Config, type Limits, plansOf } from '../../schemas/config.ts';
import type { Log } from '../log.ts';
import { type HomeLock, tryLockHome } from '../state/lock.ts';
import { openState, type State } from '../state/state.ts';
import { Disk } from '../vault/disk.ts';
import { Queues } from '../vault/queue.ts';
import { restoreEmptyFolders } from '../vault/skeleton.ts';
import { Vault } from '../vault/vault.ts';
import { RateLimiter } from './access/rate-limit.ts';
import { readConfig } from './config.ts';

export const FIRST_ACCOUNT = 'owner';

export interface HomeOptions {
  path: string;
  log: Log;
  now?: () => Date;
  disk?: Disk;
  env?: NodeJS.ProcessEnv;
}

interface HomeEvents {
  /** Refs of the account's vault have moved. */
  change: [account: string, objectsWritten: number];
}

/** An open home folder. Whoever holds one is its only writer. */
export class Home {
  readonly path: string;
  readonly log: Log;
  readonly now: () => Date;
  readonly env: NodeJS.ProcessEnv;
  readonly config: Config;
  readonly plans: ReadonlyMap<string, Limits>;
  readonly state: State;
  readonly events = new EventEmitter<HomeEvents>().setMaxListeners(0);
  readonly rateLimiter = new RateLimiter();
  /** For what spans accounts, such as claiming the slug of a share. */
  readonly turns = new Queues();
  /** Set while a daemon, and not a single command, has the home. */
  daemon: { siteError(): string | undefined } | undefined;
  readonly #disk: Disk;
  readonly #lock: HomeLock;
  readonly #vaults = new Map<string, Promise<Vault>>();

  private constructor(options: HomeOptions, config: Config, lock: HomeLock) {
    this.path = options.path;
    this.log = options.log;
    this.now = options.now ?? (() => new Date());
    this.env = options.env ?? process.env;
    this.config = config;
    this.plans = plansOf(config);
    this.#disk = options.disk ?? new Disk();
    this.#lock = lock;
    this.state = openState(join(this.path, 'state.db'), (error) =>
      this.log.error({ error }, 'Usage and events could not be saved'),
    );
  }

  /** Opens the home, creating it if need be. Gives nothing while another process has it. */
  static async tryOpen(options: HomeOptions): Promise<Home | undefined> {
    fs.mkdirSync(join(options.path, 'vaults'), { recursive: true, mode: 0o700 });
    fs.chmodSync(options.path, 0o700);
    const lock = tryLockHome(options.path);
    if (!lock) return undefined;
    try {
      return new Home(options, await readConfig(options.path), lock);
    } catch (error) {
      lock.release();
      throw error;
    }
  }

  /** The account that the operator acts for unless told otherwise. */
  get firstAccount(): string {
    return this.state.accounts.all()[0]?.name ?? FIRST_ACCOUNT;
  }

  vaultPath(account: string): string {
    return join(this.path, 'vaults', `${account}.git`);
  }

  async createVault(account: string): Promise<void> {
    const path = this.vaultPath(account);
    if (!fs.existsSync(path)) await Vault.create(path, { disk: this.#disk, now: this.now });
  }

  vault(account: string): Promise<Vault> {
    const known = this.#vaults.get(account);
    if (known) return known;
    const opening = this.#openVault(account);
    this.#vaults.set(account, opening);
    opening.catch(() => this.#vaults.delete(account));
    return opening;
  }

  /** For a vault that has been replaced on disk. */
  forgetVault(account: string): void {
    this.#vaults.delete(account);
  }

  /** Every vault that opens. One that does not is logged, and hides no other. */
  async vaults(): Promise<Map<string, Vault>> {
    const vaults = new Map<string, Vault>();
    for (const { name } of this.state.accounts.all()) {
      try {
        vaults.set(name, await this.vault(name));
      } catch (error) {
        this.log.error({ account: name, error }, 'A vault does not open');
      }
    }
    return vaults;
  }

  /** Waits for the writes that were accepted, then lets the home go. */
  async close(): Promise<void> {
    await this.turns.idle();
    await Promise.allSettled([...this.#vaults.values()].map(async (vault) => (await vault).idle()));
    this.state.close();
    this.#lock.release();
  }

  async #openVault(account: string): Promise<Vault> {
    const vault = await Vault.open(this.vaultPath(account), { disk: this.#disk, now: this.now });
    restoreEmptyFolders(vault.repository.gitdir);
    vault.repository.onChange = (objects) => this.events.emit('change', account, objects);
    return vault;
  }
}
