import { resolve } from 'node:path';
import { CapsuleError } from '../../schemas/error.ts';
import type { Tiding } from '../../schemas/notify.ts';
import type { AgentDetail } from '../../schemas/responses.ts';
import { agentPath } from '../http/client.ts';
import { describeError } from '../log.ts';
import { FIRST_ACCOUNT } from '../services/home.ts';
import { sendAtOnce } from '../services/notify/courier.ts';
import { type JobRun, noteRun } from '../services/notify/jobs.ts';
import { hideCredentials } from '../vault/git.ts';
import { recallFolder } from '../workspace/folder-memory.ts';
import { connect, homePath, type LinkOptions } from './connect.ts';
import { dispatchCourier, readPost } from './courier.ts';

export interface PathFailure {
  /** Absent if the whole command failed. */
  path?: string;
  error: unknown;
}

/** A command that has ended. */
export interface Run {
  name: string;
  args: string[];
  options: LinkOptions & { agent?: string };
  failures: PathFailure[];
}

function codeOf(error: unknown): string {
  return error instanceof CapsuleError ? error.code : 'internal_error';
}

/** `--agent` may be a name, which is the agent's own text. Only a slug may be told. */
async function slugOf(path: string | undefined, options: Run['options']): Promise<string | null> {
  const api = connect(options);
  try {
    const known = path === undefined ? undefined : recallFolder(homePath(options.home), path);
    const reference = options.agent ?? known?.agent_id;
    return reference ? (await api.get<AgentDetail>(agentPath(reference))).agent.slug : null;
  } catch {
    return null;
  } finally {
    await api.close();
  }
}

async function snapshotJob({ args, options, failures }: Run): Promise<JobRun> {
  const tidings: Tiding[] = [];
  for (const { path = args.length === 1 ? args[0] : undefined, error } of failures) {
    const code = codeOf(error);
    // A home that could not be had a moment ago is not waited for again.
    const agent = code === 'unavailable' ? null : await slugOf(path, options);
    const paths = (path === undefined ? args : [path]).map((entry) => resolve(entry));
    tidings.push({
      kind: 'backup_stopped',
      key: paths.join(' '),
      agent,
      summary: `A snapshot${agent ? ` of ${agent}` : ''} failed (${code.replaceAll('_', ' ')}), so its backup has stopped.`,
      details: [...paths, describeError(error)],
    });
  }
  const sources = args.map((path) => (path === '-' ? options.agent : resolve(path)));
  return { name: `snapshot ${sources.join(' ')}`, failures: tidings, toldAt: 1 };
}

function mirrorJob({ args: [address = ''], failures }: Run): JobRun {
  const url = hideCredentials(address);
  const tidings = failures.map(
    ({ error }): Tiding => ({
      kind: 'mirror_failing',
      key: url,
      agent: null,
      summary: '`capsule mirror` has failed twice in a row, so its copy is falling behind.',
      details: [url, hideCredentials(describeError(error))],
    }),
  );
  return { name: `mirror ${url}`, failures: tidings, toldAt: 2 };
}

/** Tells the owner of a snapshot or a mirror that failed with nobody there to see it. */
export async function reportRun(run: Run): Promise<void> {
  if (run.name !== 'snapshot' && run.name !== 'mirror') return;
  const isSeen = process.stdin.isTTY || process.stderr.isTTY;
  if (isSeen && run.failures.length > 0) return;
  const home = homePath(run.options.home);
  // The command itself has said what is wrong with a file that cannot be read.
  const post = await readPost(home).catch(() => undefined);
  const account = run.options.account ?? FIRST_ACCOUNT;
  const mailboxes = post?.mailboxes.filter(
    ({ destination }) => (destination.account ?? FIRST_ACCOUNT) === account,
  );
  if (!post || !mailboxes?.length) return;

  const job = run.name === 'snapshot' ? await snapshotJob(run) : mirrorJob(run);
  const notes = mailboxes.map((mailbox) =>
    // A full disk can keep no outbox, and is just what the owner must hear of.
    noteRun(mailbox, job).catch(async () => {
      if (job.failures.length > 0) await sendAtOnce(mailbox, post.origin, job.failures);
    }),
  );
  await Promise.all(notes);
  if (run.name === 'mirror') await lookAround(run.options);
  else if (job.failures.length > 0) dispatchCourier(home, mailboxes);
}

/** `capsule mirror` does not open the home, and may be all that cron runs. */
async function lookAround(options: LinkOptions): Promise<void> {
  const api = connect({ ...options, home: homePath(options.home), looksOut: true });
  await api.daemonUrl().catch(() => undefined);
  await api.close();
}
