import * as z from 'zod';
import type { Tiding } from '../../../schemas/notify.ts';
import { type Mailbox, shortDigest } from './mailbox.ts';

/** How many runs in a row each part of a job has failed in. */
const Streaks = z.record(z.string(), z.int());

/** A command that runs unattended. Its failure leaves nothing in the vault for a review to find. */
export interface JobRun {
  /** The same for every run of the job. */
  name: string;
  failures: Tiding[];
  /** The failure in a row that is told. */
  toldAt: number;
}

/** Queues a failure once, and forgets it when the job works again. It needs no open home. */
export async function noteRun(mailbox: Mailbox, { name, failures, toldAt }: JobRun): Promise<void> {
  const file = `jobs/${shortDigest(name)}.json`;
  if (failures.length === 0) return mailbox.remove(file);
  const before = mailbox.read(file, Streaks) ?? {};
  const streakOf = ({ key }: Tiding): number => (before[shortDigest(key)] ?? 0) + 1;
  await mailbox.post(failures.filter((failure) => streakOf(failure) === toldAt));
  const streaks = failures.map((failure) => [shortDigest(failure.key), streakOf(failure)]);
  await mailbox.write(file, Object.fromEntries(streaks));
}
