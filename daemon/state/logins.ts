import type { Connection } from './connection.ts';
import { hashSecret, newSecret } from './secret.ts';

export interface Login {
  kind: 'link' | 'session';
  account: string;
  /** The token that a session was traded for. Revoking it ends the session. */
  token_id: string | null;
  expires_at: string;
}

/** One-time links and cookie sessions. Only their hashes are kept. */
export class Logins {
  readonly #database: Connection;

  constructor(database: Connection) {
    this.#database = database;
  }

  create({ kind, account, token_id, expires_at }: Login, now: Date): string {
    const secret = newSecret(kind === 'link' ? 'avl' : 'avs');
    this.#database.run('DELETE FROM logins WHERE expires_at <= ?', now.toISOString());
    const values = [hashSecret(secret), kind, account, token_id, expires_at];
    this.#database.run('INSERT INTO logins VALUES (?, ?, ?, ?, ?)', ...values);
    return secret;
  }

  find(kind: Login['kind'], secret: string, now: Date): Login | undefined {
    const sql = 'SELECT * FROM logins WHERE hash = ? AND kind = ? AND expires_at > ?';
    return this.#database.rows<Login>(sql, hashSecret(secret), kind, now.toISOString())[0];
  }

  end(secret: string): void {
    this.#database.run('DELETE FROM logins WHERE hash = ?', hashSecret(secret));
  }
}
