import fs from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { CapsuleError } from '../../../schemas/error.ts';
import type { CreateSnapshot } from '../../../schemas/requests.ts';
import type {
  AgentAnswer,
  AgentDetail,
  AgentView,
  ReportAnswer,
  SnapshotAnswer,
} from '../../../schemas/responses.ts';
import { agentPath, unlessMissing } from '../../http/client.ts';
import { secretDetected } from '../../services/versions/admission.ts';
import { toSnapshotRequest } from '../../services/versions/imports.ts';
import { slugOfFile } from '../../sync/capsule-file.ts';
import { recallFolder, rememberFolder } from '../../workspace/folder-memory.ts';
import {
  action,
  type CommonOptions,
  collect,
  define,
  type Invocation,
  type Outcome,
} from '../command.ts';
import { type Api, homePath } from '../connect.ts';
import { forEachPath } from '../each-path.ts';
import { type Input, placeErrors, readInput, reviewDraft } from '../input.ts';
import { snapshotLines } from '../report.ts';
import { note, plural } from '../terminal.ts';

interface SnapshotOptions extends CommonOptions {
  agent?: string;
  title?: string;
  pin?: boolean;
  exclude?: string[];
  yes?: boolean;
}

async function findAgent(api: Api, reference: string): Promise<AgentView | undefined> {
  return (await unlessMissing(api.get<AgentDetail>(agentPath(reference))))?.agent;
}

/**
 * The agent that an input belongs to: `--agent`, or else the capsule's name. A file in a
 * `capsules` folder goes by its file name, as it does in a push and in a watched folder.
 */
async function ensureAgent(
  api: Api,
  input: Input,
  chosen: string | undefined,
  request: CreateSnapshot,
): Promise<{ slug: string }> {
  const isByFile =
    !chosen &&
    input.source.kind === 'file' &&
    basename(dirname(resolve(input.path))) === 'capsules';
  const slug = isByFile ? await slugOfFile(input.source.name) : undefined;
  const name = chosen ?? input.draft.capsule.meta.agent_name;
  try {
    const known = await findAgent(api, slug ?? name);
    if (known) return known;
  } catch (error) {
    // A token that may only take snapshots cannot look, but can still try.
    if (error instanceof CapsuleError && error.code === 'forbidden') return { slug: slug ?? name };
    throw error;
  }
  // Checked first, so that a refused snapshot leaves no empty agent behind.
  const { validation_report } = await api.post<ReportAnswer>('/api/validate', request);
  if (validation_report.blocked)
    throw secretDetected(validation_report.secret_scan, validation_report);
  return (await api.post<AgentAnswer>('/api/agents', { name, slug })).agent;
}

/** The agent that this workspace was last saved to, which a change of name must not part it from. */
async function earlierAgent(
  api: Api,
  path: string,
  options: SnapshotOptions,
): Promise<AgentView | undefined> {
  const choice =
    options.agent || !fs.existsSync(path) ? undefined : recallFolder(homePath(options.home), path);
  return choice && findAgent(api, choice.agent_id).catch(() => undefined);
}

async function snapshot(api: Api, path: string, options: SnapshotOptions): Promise<Outcome> {
  const earlier = await earlierAgent(api, path, options);
  const input = await readInput(path, { ...options, agent: options.agent ?? earlier?.name });
  // The home is not held while a person thinks.
  if (!options.yes && input.draft.needs_review.length > 0) await api.close();
  await reviewDraft(input, options.yes);
  const title = options.title ?? `Snapshot of ${input.source.name || 'standard input'}`;
  const request = {
    ...toSnapshotRequest(input.source, input.draft),
    title,
    source: 'cli',
    pin: options.pin,
    skip_unchanged: true,
  };
  return placeErrors(input, async () => {
    const { slug } = earlier ?? (await ensureAgent(api, input, options.agent, request));
    const answer = await api.post<SnapshotAnswer>(agentPath(slug, '/snapshots'), request);
    if (input.source.kind === 'folder' && fs.existsSync(homePath(options.home))) {
      await rememberFolder(homePath(options.home), path, {
        agent_id: answer.version.agent_id,
        exclude: input.exclude,
      });
    }
    const { format, needs_review, dropped, files } = input.draft;
    const captured = files?.map((file) => file.path) ?? [];
    const json = {
      agent: slug,
      ...answer,
      format,
      needs_review,
      dropped,
      captured,
      skipped: input.source.skipped,
    };
    const lines = snapshotLines(slug, answer);
    return {
      json,
      lines:
        captured.length > 0 ? [...lines, `  ${plural(captured.length, 'file')} captured`] : lines,
    };
  });
}

async function snapshotAll({
  api,
  args: [paths],
  options,
}: Invocation<SnapshotOptions, [string[]]>): Promise<Outcome> {
  const stray = options.exclude && paths.find((path) => path !== '-' && !fs.existsSync(path));
  if (stray)
    throw new CapsuleError('not_found', `${stray}: no such file or folder. Nothing was saved.`, {
      hint: 'Each pattern needs an --exclude of its own.',
    });
  if (options.agent && paths.length > 1)
    note('Each path becomes a version of its own. To save files together, give their folder.');
  return forEachPath(paths, (path) => snapshot(api, path, options));
}

export function addSnapshotCommands(program: Command): void {
  define(
    program,
    'snapshot <path...>',
    'save a file, a workspace folder or standard input (-) as a version',
    'snapshot ~/.openclaw/workspace --agent ada --yes',
    'snapshot capsules/quill.yaml --title "Before the upgrade" --pin',
  )
    .option('--agent <agent>', "the agent, created if it is new (default: the capsule's name)")
    .option('--title <title>', "the version's title")
    .option('--pin', 'pin the version, so that it is never pruned')
    .option('--exclude <glob>', 'leave out files of a workspace; repeatable', collect)
    .option('-y, --yes', 'accept guessed fields without asking')
    .action(action(snapshotAll));
}
