import type { Readable } from 'node:stream';
import { CapsuleError } from '../../schemas/error.ts';
import { git, spawnGit } from './git.ts';
import { FLUSH, onBand, type PacketReader, packet } from './pkt-line.ts';

const NO_OBJECT = '0'.repeat(40);
const PUSH_CAPABILITIES =
  'report-status delete-refs side-band-64k quiet atomic ofs-delta push-options object-format=sha1';

/** `public` or a rewritten branch may move between a client's two requests. */
const UPLOAD_PACK = [
  '-c',
  'uploadpack.allowAnySHA1InWant=true',
  '-c',
  'uploadpack.allowFilter=true',
  'upload-pack',
  '--stateless-rpc',
];

export interface PushRequest {
  /** An absent `from` creates the ref, and an absent `to` deletes it. */
  updates: { ref: string; from: string | undefined; to: string | undefined }[];
  options: string[];
  hasSideBand: boolean;
  /** The pusher wants every ref or none. */
  isAtomic: boolean;
}

function announce(service: string): Buffer[] {
  return [packet(`# service=${service}\n`), FLUSH];
}

/** Every ref of a repository, by name. */
export async function listRefs(gitdir: string): Promise<Map<string, string>> {
  const output = await git(['for-each-ref', '--format=%(refname) %(objectname)'], { gitdir });
  return new Map(
    [...output.toString().matchAll(/^(\S+) (\w+)$/gm)].map(([, ref = '', oid = '']) => [ref, oid]),
  );
}

export async function advertiseFetch(gitdir: string, protocol: string): Promise<Buffer> {
  const refs = await git([...UPLOAD_PACK, '--advertise-refs', gitdir], {
    env: { GIT_PROTOCOL: protocol },
  });
  return Buffer.concat([
    ...(protocol.includes('version=2') ? [] : announce('git-upload-pack')),
    refs,
  ]);
}

/** Git's answer to one request of a fetch. Destroying the stream ends the process. */
export function answerFetch(gitdir: string, protocol: string, request: Buffer): Readable {
  const child = spawnGit([...UPLOAD_PACK, gitdir], { env: { GIT_PROTOCOL: protocol } });
  child.on('error', (error) => child.stdout.destroy(error));
  child.stdout.on('close', () => child.kill());
  child.stderr.resume();
  child.stdin.end(request);
  return child.stdout;
}

export async function advertisePush(gitdir: string): Promise<Buffer> {
  const lines = [...(await listRefs(gitdir))].map(([ref, oid]) => `${oid} ${ref}`);
  const packets = lines.map((line, index) =>
    packet(index === 0 ? `${line}\0${PUSH_CAPABILITIES}\n` : `${line}\n`),
  );
  return Buffer.concat([...announce('git-receive-pack'), ...packets, FLUSH]);
}

/** Reads what a push asks for, up to its pack. Git's probe before a large push asks for nothing. */
export async function readPushRequest(reader: PacketReader): Promise<PushRequest> {
  const lines = (await reader.section()).filter((line) => !line.startsWith('shallow '));
  const capabilities = lines[0]?.split('\0')[1]?.split(' ') ?? [];
  const updates = lines.map((line) => {
    const [, from, to, ref] = /^([0-9a-f]{40}) ([0-9a-f]{40}) ([^\0\s]{1,1000})/.exec(line) ?? [];
    if (!ref)
      throw new CapsuleError('validation_failed', 'This is not a push that the vault understands.');
    return {
      ref,
      from: from === NO_OBJECT ? undefined : from,
      to: to === NO_OBJECT ? undefined : to,
    };
  });
  const options = capabilities.includes('push-options') ? await reader.section() : [];
  return {
    updates,
    options,
    hasSideBand: capabilities.includes('side-band-64k'),
    isAtomic: capabilities.includes('atomic'),
  };
}

/** The lines for the pusher's terminal, then the verdict on every ref. `declined` has the reasons by ref. */
export function reportPush(
  { updates, hasSideBand }: PushRequest,
  lines: string[],
  declined: Map<string, string>,
): Buffer {
  const verdicts = updates.map(({ ref }) =>
    packet(declined.has(ref) ? `ng ${ref} ${declined.get(ref)}\n` : `ok ${ref}\n`),
  );
  const report = Buffer.concat([packet('unpack ok\n'), ...verdicts, FLUSH]);
  if (!hasSideBand) return report;
  const text = Buffer.from(lines.map((line) => `${line}\n`).join(''));
  return Buffer.concat([...onBand(2, text), ...onBand(1, report), FLUSH]);
}
