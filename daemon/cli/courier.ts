import { spawn } from 'node:child_process';
import { readAddress } from '../address.ts';
import { describeError, SILENT } from '../log.ts';
import { DEFAULT_ORIGIN } from '../services/access/caller.ts';
import { readConfig } from '../services/config.ts';
import { deliver, needsCourier } from '../services/notify/courier.ts';
import { type Mailbox, mailboxesAt } from '../services/notify/mailbox.ts';
import { note } from './terminal.ts';

export interface Post {
  mailboxes: Mailbox[];
  origin: string;
}

/** A home's destinations, read without a turn at the home. */
export async function readPost(home: string): Promise<Post> {
  const { notify, public_url } = await readConfig(home);
  const origin = public_url ?? readAddress(home)?.url ?? DEFAULT_ORIGIN;
  return { mailboxes: mailboxesAt(home, notify), origin };
}

/** Leaves what is due to a process of its own, so that a slow receiver holds no command up. */
export function dispatchCourier(home: string, mailboxes: Mailbox[]): void {
  const warn = (error: unknown): void =>
    note(`Warning: notifications are waiting, and cannot be sent: ${describeError(error)}`);
  try {
    if (!mailboxes.some(needsCourier)) return;
    const args = [...process.execArgv, process.argv[1] ?? '', 'notify', 'deliver', '--home', home];
    spawn(process.execPath, args, { detached: true, stdio: 'ignore', windowsHide: true })
      .on('error', warn)
      .unref();
  } catch (error) {
    warn(error);
  }
}

/** What that process does. */
export async function deliverDue(home: string): Promise<void> {
  const { mailboxes, origin } = await readPost(home);
  await Promise.allSettled(mailboxes.map((mailbox) => deliver(mailbox, { origin, log: SILENT })));
}
