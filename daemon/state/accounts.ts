import type { Account } from '../../schemas/access.ts';
import type { Connection } from './connection.ts';

export class Accounts {
  readonly #database: Connection;
  readonly #byName: Map<string, Account>;

  constructor(database: Connection, all: Account[]) {
    this.#database = database;
    this.#byName = new Map(all.map((account) => [account.name, account]));
  }

  /** Oldest first. */
  all(): Account[] {
    return [...this.#byName.values()];
  }

  get(name: string): Account | undefined {
    return this.#byName.get(name);
  }

  put(account: Account): void {
    const { name, display_name, plan, created_at } = account;
    const sql = `INSERT INTO accounts VALUES (?, ?, ?, ?)
      ON CONFLICT (name) DO UPDATE SET display_name = excluded.display_name, plan = excluded.plan`;
    this.#database.run(sql, name, display_name, plan, created_at);
    this.#byName.set(name, account);
  }
}
