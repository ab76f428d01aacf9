import type { AuditEvent } from '../../schemas/access.ts';
import type { Connection } from './connection.ts';

export type Meter = 'api_calls' | 'llm_previews';
export type NewEvent = Omit<AuditEvent, 'id'> & { account: string };

const FLUSH_MS = 250;
const EVENTS_KEPT = 200_000;
const EVENTS_WAITING = 10_000;

interface Counter {
  key: [account: string, month: string, meter: Meter];
  count: number;
}

/**
 * Monthly counters and the event log. Counting is in memory, so checking a quota and taking from
 * it are one step. Changes are written together, within a quarter of a second, off the request's path.
 */
export class Ledger {
  readonly #database: Connection;
  readonly #onError: (error: unknown) => void;
  readonly #counters = new Map<string, Counter>();
  readonly #changed = new Set<Counter>();
  #events: NewEvent[] = [];
  #timer: NodeJS.Timeout | undefined;

  constructor(database: Connection, onError: (error: unknown) => void) {
    this.#database = database;
    this.#onError = onError;
  }

  used(account: string, meter: Meter, now: Date): number {
    return this.#counter(account, meter, now).count;
  }

  add(account: string, meter: Meter, now: Date, amount: number): void {
    const counter = this.#counter(account, meter, now);
    counter.count += amount;
    this.#changed.add(counter);
    this.#flushSoon();
  }

  record(event: NewEvent): void {
    if (this.#events.length < EVENTS_WAITING) this.#events.push(event);
    this.#flushSoon();
  }

  /** An account's events before the id `before`, newest first. */
  events(account: string, before: number, limit: number): AuditEvent[] {
    this.flush();
    const sql = `SELECT id, kind, agent_id, details, created_at FROM events
      WHERE account = ? AND id < ? ORDER BY id DESC LIMIT ?`;
    type Row = Omit<AuditEvent, 'details'> & { details: string };
    const found = this.#database.rows<Row>(sql, account, before, limit);
    return found.map((row) => ({ ...row, details: JSON.parse(row.details) }));
  }

  /** A failure, such as a full disk, is reported and tried again with the next change. */
  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (this.#changed.size === 0 && this.#events.length === 0) return;
    try {
      this.#database.transaction(() => this.#write());
      this.#changed.clear();
      this.#events = [];
    } catch (error) {
      this.#onError(error);
    }
  }

  #write(): void {
    for (const { key, count } of this.#changed) {
      this.#database.run('INSERT OR REPLACE INTO usage VALUES (?, ?, ?, ?)', ...key, count);
    }
    if (this.#events.length === 0) return;
    const sql = 'INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?)';
    for (const { account, kind, agent_id, details, created_at } of this.#events) {
      this.#database.run(sql, account, kind, agent_id, JSON.stringify(details), created_at);
    }
    this.#database.run('DELETE FROM events WHERE id <= last_insert_rowid() - ?', EVENTS_KEPT);
  }

  #flushSoon(): void {
    this.#timer ??= setTimeout(() => this.flush(), FLUSH_MS).unref();
  }

  #counter(account: string, meter: Meter, now: Date): Counter {
    const month = `${now.getUTCFullYear()}-${String(now.getUTCMonth() + 1).padStart(2, '0')}`;
    const name = `${account} ${meter}`;
    const known = this.#counters.get(name);
    if (known?.key[1] === month) return known;
    if (known) this.flush();
    const key: Counter['key'] = [account, month, meter];
    const sql = 'SELECT count FROM usage WHERE account = ? AND month = ? AND meter = ?';
    const counter = {
      key,
      count: this.#database.rows<{ count: number }>(sql, ...key)[0]?.count ?? 0,
    };
    this.#counters.set(name, counter);
    return counter;
  }
}
