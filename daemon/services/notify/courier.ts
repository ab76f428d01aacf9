import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import type { Tiding } from '../../../schemas/notify.ts';
import type { Log } from '../../log.ts';
import { tryLockHome } from '../../state/lock.ts';
import type { Mailbox } from './mailbox.ts';
import type { Message } from './message.ts';
import { type Failure, send } from './send.ts';

/** A message waits for a lull, so that a burst is told in one, but not for ever. */
const LULL_MS = 1500;
const MAX_FOLD_MS = 15_000;
const FIRST_RETRY_MS = 2000;
const LAST_RETRY_MS = 15 * 60_000;
/** A courier waits this long for a try. A later one is left to the next courier. */
const PATIENCE_MS = 20_000;

const DELIVERY = 'delivery.json';
const Delivery = z.object({
  /** The message that is being tried. It is fixed before the first try, so that all are alike. */
  sealed: z
    .object({ id: z.string(), created_at: z.string(), batches: z.array(z.string()) })
    .optional(),
  failures: z.int().default(0),
  retry_at: z.number().default(0),
});
type Delivery = z.infer<typeof Delivery>;

const RESULT = 'result.json';
const Result = z.object({ last_success_at: z.string().nullable(), error: z.string().nullable() });
type Result = z.infer<typeof Result>;

export interface Errand {
  origin: string;
  log: Log;
  signal?: AbortSignal;
}

function deliveryOf(mailbox: Mailbox): Delivery {
  return mailbox.read(DELIVERY, Delivery) ?? Delivery.parse({});
}

export function resultOf(mailbox: Mailbox): Result {
  return mailbox.read(RESULT, Result) ?? { last_success_at: null, error: null };
}

function record(mailbox: Mailbox, failure: Failure | undefined): Promise<void> {
  const result = failure
    ? { ...resultOf(mailbox), error: failure.reason }
    : { last_success_at: new Date().toISOString(), error: null };
  return mailbox.write(RESULT, result);
}

function newEnvelope(): Pick<Message, 'id' | 'created_at'> {
  return { id: `msg_${randomUUID().replaceAll('-', '')}`, created_at: new Date().toISOString() };
}

/** Milliseconds until the next try. A wait longer than any we set means that the clock was put back. */
function timeToNextTry(mailbox: Mailbox): number {
  const times = mailbox.batches().map((name) => Number.parseInt(name, 10));
  const [first, last] = [times[0], times.at(-1)];
  if (first === undefined || last === undefined) return Number.POSITIVE_INFINITY;
  const { sealed, retry_at } = deliveryOf(mailbox);
  const wait = (sealed ? retry_at : Math.min(last + LULL_MS, first + MAX_FOLD_MS)) - Date.now();
  return wait > (sealed ? LAST_RETRY_MS : LULL_MS) ? 0 : wait;
}

export function isDue(mailbox: Mailbox): boolean {
  return timeToNextTry(mailbox) <= PATIENCE_MS;
}

/** Whether something is due that no courier has taken on. */
export function needsCourier(mailbox: Mailbox): boolean {
  const lock = isDue(mailbox) ? tryLockHome(mailbox.path) : undefined;
  lock?.release();
  return lock !== undefined;
}

async function tryOnce(mailbox: Mailbox, { origin, log, signal }: Errand): Promise<void> {
  const { failures, sealed: earlier } = deliveryOf(mailbox);
  const sealed = earlier ?? { ...newEnvelope(), batches: mailbox.batches() };
  if (!earlier) await mailbox.write(DELIVERY, { sealed });
  const tidings = mailbox.tidingsIn(sealed.batches);
  if (tidings.length > 0) {
    const failure = await send(mailbox, { ...sealed, origin, tidings }, signal);
    const isRemoved = !fs.existsSync(mailbox.path);
    if (isRemoved || (failure && signal?.aborted)) return;
    await record(mailbox, failure);
    if (failure) {
      const backOff = Math.max(FIRST_RETRY_MS * 2 ** failures, failure.retryAfterMs ?? 0);
      const wait = Math.min(LAST_RETRY_MS, backOff);
      const fields = { destination: mailbox.id, reason: failure.reason };
      log.warn({ ...fields, retry_in_seconds: wait / 1000 }, 'A notification was not delivered');
      return mailbox.write(DELIVERY, {
        sealed,
        failures: failures + 1,
        retry_at: Date.now() + wait,
      });
    }
  }
  await mailbox.discard(sealed.batches);
  await mailbox.remove(DELIVERY);
}

/** Sends what is due, unless another courier is at it. It ends once nothing is due soon. */
export async function deliver(mailbox: Mailbox, errand: Errand): Promise<void> {
  const hasWork = (): boolean => !errand.signal?.aborted && isDue(mailbox);
  // Whoever posts while the lock is held leaves the sending to us, so we look again without it.
  while (hasWork()) {
    const lock = tryLockHome(mailbox.path);
    if (!lock) return;
    try {
      while (hasWork()) {
        const wait = timeToNextTry(mailbox);
        if (wait <= 0) await tryOnce(mailbox, errand);
        else await sleep(Math.min(wait, LULL_MS), 0, { signal: errand.signal }).catch(() => {});
      }
    } finally {
      lock.release();
    }
  }
}

/** One try that passes the outbox by. */
export async function sendAtOnce(
  mailbox: Mailbox,
  origin: string,
  tidings: Tiding[],
): Promise<Failure | undefined> {
  const permitted = tidings.map((tiding) => mailbox.permitted(tiding));
  return send(mailbox, { ...newEnvelope(), origin, tidings: permitted });
}

export async function sendTest(mailbox: Mailbox, origin: string): Promise<void> {
  const summary = 'This is a test. Alarms and stopped backups will be told here.';
  const test: Tiding = { kind: 'test', key: 'test', agent: null, summary };
  await record(mailbox, await sendAtOnce(mailbox, origin, [test]));
}
