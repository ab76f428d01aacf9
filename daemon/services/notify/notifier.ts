import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Home } from '../home.ts';
import { watchFile } from '../upkeep/status.ts';
import { deliver } from './courier.ts';
import { listeningAccounts, lookOut } from './lookout.ts';
import { mailboxesAt } from './mailbox.ts';

const PULSE_MS = 500;
/** An agent goes quiet without anything being written. */
const ROUND_MS = 10_000;
/** After a look, the next waits this many times as long as it took. */
const REST_FACTOR = 20;
const MAX_REST_MS = 60_000;
/** Long enough for four tries. */
const MIRROR_GRACE_MS = 20_000;
const TROUBLE_MS = 60_000;

interface Watch {
  hasChanged: boolean;
  stamp: string;
  lookedAt: number;
  tookMs: number;
  /** When each mirror that is failing was first seen to. */
  failingSince: Map<string, number>;
}

/** The daemon's part: it looks out for problems as things change, and sends what is due. */
export class Notifier {
  readonly #home: Home;
  readonly #origin: string;
  readonly #stop = new AbortController();
  readonly #watches = new Map<string, Watch>();
  readonly #running = new Map<string, Promise<void>>();
  #timer: NodeJS.Timeout | undefined;

  constructor(home: Home, origin: string) {
    this.#home = home;
    this.#origin = origin;
  }

  start(): void {
    this.#home.events.on('change', (account) => {
      const watch = this.#watches.get(account);
      if (watch) watch.hasChanged = true;
    });
    this.#timer = setInterval(() => this.#pulse(), PULSE_MS).unref();
  }

  /** What is left is found or sent by whoever opens the home next. */
  async stop(): Promise<void> {
    clearInterval(this.#timer);
    this.#stop.abort();
    await Promise.all(this.#running.values());
  }

  #pulse(): void {
    const home = this.#home;
    const errand = { origin: this.#origin, log: home.log, signal: this.#stop.signal };
    for (const account of listeningAccounts(home))
      this.#begin(`look/${account}`, () => this.#lookIfDue(account));
    for (const mailbox of mailboxesAt(home.path, home.config.notify))
      this.#begin(`send/${mailbox.id}`, () => deliver(mailbox, errand));
  }

  #begin(name: string, task: () => Promise<void>): void {
    if (this.#running.has(name)) return;
    const { signal } = this.#stop;
    const running = task()
      .catch(async (error) => {
        this.#home.log.error({ error }, 'Notifications are held up');
        // Without a disk to count tries on, this is the only back-off.
        await sleep(TROUBLE_MS, 0, { signal }).catch(() => {});
      })
      .finally(() => this.#running.delete(name));
    this.#running.set(name, running);
  }

  /** Changes when a watcher or a mirror writes its state, which moves no ref. */
  #stampOf(account: string): string {
    const paths = [watchFile(this.#home, account), join(this.#home.vaultPath(account), 'mirrors')];
    return paths.map((path) => fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs).join();
  }

  async #lookIfDue(account: string): Promise<void> {
    const [started, stamp] = [performance.now(), this.#stampOf(account)];
    const last = this.#watches.get(account);
    if (last) {
      const rest = Math.min(MAX_REST_MS, last.tookMs * REST_FACTOR);
      const isStale = last.hasChanged || last.stamp !== stamp;
      if (started - last.lookedAt < Math.max(rest, isStale ? 0 : ROUND_MS)) return;
    }
    const failingSince = new Map<string, number>();
    const watch = { hasChanged: false, stamp, lookedAt: started, tookMs: 0, failingSince };
    this.#watches.set(account, watch);
    await lookOut(this.#home, account, ({ tiding: { kind, key } }) => {
      if (kind !== 'mirror_failing') return true;
      const since = last?.failingSince.get(key) ?? started;
      failingSince.set(key, since);
      return started - since >= MIRROR_GRACE_MS;
    });
    watch.tookMs = performance.now() - started;
  }
}
