import fs from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { CapsuleError } from '../../../schemas/error.ts';
import { type Manifest, shownPath } from '../../../schemas/manifest.ts';
import type { CreateSnapshot } from '../../../schemas/requests.ts';
import type { CaptureAnswer, ReportAnswer, SnapshotAnswer } from '../../../schemas/responses.ts';
import { agentPath } from '../../http/client.ts';
import { secretDetected } from '../../services/versions/admission.ts';
import { toSnapshotRequest } from '../../services/versions/imports.ts';
import { slugOfFile } from '../../sync/capsule-file.ts';
import type { KnownAgent } from '../../sync/keeper.ts';
import { findSameSource } from '../../sync/same-source.ts';
import {
  type Link,
  type Manner,
  readOptionsFor,
  rememberAgreement,
  sendCapture,
} from '../../sync/save.ts';
import { recallFolder } from '../../workspace/folder-memory.ts';
import { assertWhole } from '../../workspace/strict.ts';
import { capturedLines, describeOmission, firstOf, warningsOf } from '../capture-report.ts';
import { action, type CommonOptions, define, type Invocation, type Outcome } from '../command.ts';
import type { Api } from '../connect.ts';
import { forEachPath } from '../each-path.ts';
import { type Input, placeErrors, readInput, reviewDraft, warnOfSlips } from '../input.ts';
import { linkTo } from '../keeper.ts';
import { snapshotLines } from '../report.ts';
import { flagsFor, type SelectionFlags, withSelectionOptions } from '../selection.ts';
import { note, oneLine, paint } from '../terminal.ts';

interface SnapshotOptions extends CommonOptions, SelectionFlags {
  agent?: string;
  title?: string;
  pin?: boolean;
  strict?: boolean;
  yes?: boolean;
}

/** One path of a command. `taken` has the agents that its other paths went to. */
interface Job {
  api: Api;
  link: Link;
  options: SnapshotOptions;
  taken: Set<string>;
}

function isFolder(path: string): boolean {
  return fs.existsSync(path) && fs.statSync(path).isDirectory();
}

/** `--agent`, or else the agent that a folder was last saved to, which a change of name must not part it from. */
async function givenAgent({
  link: { keeper, home, path },
  options,
}: Job): Promise<KnownAgent | undefined> {
  const reference =
    options.agent ?? (isFolder(path) ? recallFolder(home, path)?.agent_id : undefined);
  if (!reference) return undefined;
  try {
    return await keeper.find(reference);
  } catch (error) {
    // A token that may only take snapshots cannot look, but can still try.
    if (!(error instanceof CapsuleError) || error.code !== 'forbidden') throw error;
    return { id: reference, slug: reference, name: options.agent ?? '' };
  }
}

/** A file in a `capsules` folder goes by its file name, as it does in a push and in a watched folder. */
async function slugByFile({ path, source }: Input): Promise<string | undefined> {
  const isByFile = source.kind === 'file' && basename(dirname(resolve(path))) === 'capsules';
  return isByFile ? slugOfFile(source.name) : undefined;
}

/** A capsule says whose it is. Any other source has a history of its own, whatever name it has. */
async function existingAgent({ link, taken }: Job, input: Input): Promise<KnownAgent | undefined> {
  const slug = await slugByFile(input);
  const name = input.draft.capsule.meta.agent_name;
  const isByName = input.draft.format === 'capsule' || input.path === '-';
  try {
    if (slug) return await link.keeper.find(slug);
    const remembered = recallFolder(link.home, link.path)?.agent_id;
    const own = isByName && remembered ? await link.keeper.find(remembered) : undefined;
    if (own?.name === name) return own;
    const agent = await (isByName
      ? link.keeper.find(name)
      : findSameSource(link.keeper, link.home, link.path, input));
    return agent && !taken.has(agent.id) ? agent : undefined;
  } catch (error) {
    if (!(error instanceof CapsuleError) || error.code !== 'forbidden') throw error;
    return { id: slug ?? name, slug: slug ?? name, name };
  }
}

async function newAgent(
  { api, link, options }: Job,
  input: Input,
  request: CreateSnapshot,
): Promise<KnownAgent> {
  // Checked first, so that a refused snapshot leaves no empty agent behind.
  const { validation_report } = await api.post<ReportAnswer>('/api/validate', request);
  if (validation_report.blocked)
    throw secretDetected(validation_report.secret_scan, validation_report);
  const slug = options.agent ? undefined : await slugByFile(input);
  return link.keeper.create(options.agent ?? input.draft.capsule.meta.agent_name, slug);
}

function gapLines(answer: CaptureAnswer, { places }: Manifest): string[] {
  const lapsed = answer.newly_left_out.filter((entry) => !('carried' in entry));
  const gaps = [...answer.omissions, ...lapsed];
  return firstOf(
    gaps.map((gap) => `  ${paint('red', '✗')} ${describeOmission(places, gap)}`),
    40,
  );
}

function toOutcome(
  slug: string,
  { draft, captured }: Input,
  answer: SnapshotAnswer | CaptureAnswer,
): Outcome {
  const { format, needs_review, dropped } = draft;
  const json = { agent: slug, ...answer, format, needs_review, dropped };
  const lines = snapshotLines(slug, answer);
  if (!captured || !('omissions' in answer)) {
    return {
      json: { ...json, captured: draft.files?.map(({ path }) => path) ?? [], skipped: [] },
      lines,
    };
  }
  const { manifest } = captured;
  const { places, skipped, masked } = manifest;
  const warnings = warningsOf(captured, manifest);
  const paths = manifest.files.map((file) => shownPath(places, file));
  return {
    json: { ...json, captured: paths, skipped, masked, places, warnings },
    lines: [
      ...lines,
      ...capturedLines(manifest),
      ...warnings.map((text) => `  ${paint('yellow', '!')} ${oneLine(text)}`),
      ...gapLines(answer, manifest),
    ],
    isPartial: answer.newly_left_out.length > 0,
  };
}

async function snapshot(job: Job): Promise<Outcome> {
  const { api, link, options } = job;
  const { path, keeper } = link;
  const flags = flagsFor(path, options);
  const read = async (agent: KnownAgent | undefined): Promise<{ how: Manner; input: Input }> => {
    const how = await readOptionsFor(link, agent, flags);
    const named = {
      agent: options.agent ?? how.agent,
      isNamed: how.isNamed || Boolean(options.agent),
    };
    return { how, input: await readInput(path, { ...how, ...named, isStrict: options.strict }) };
  };
  let agent = await givenAgent(job);
  let { how, input } = await read(agent);
  if (!agent && !options.agent) {
    agent = await existingAgent(job, input);
    // A folder that has moved takes its exclusions with it.
    if (agent && input.source.kind === 'folder') ({ how, input } = await read(agent));
  }
  await warnOfSlips(input, flags);
  if (options.strict && input.captured) assertWhole(input.captured);
  // The home is not held while a person thinks.
  if (!options.yes && input.draft.needs_review.length > 0) await api.close();
  await reviewDraft(input, options.yes);

  const { captured, source, draft } = input;
  const { files, ...content } = toSnapshotRequest(source, draft);
  const title =
    options.title ?? (captured ? undefined : `Snapshot of ${source.name || 'standard input'}`);
  const request = { ...content, title, source: 'cli', pin: options.pin, skip_unchanged: true };
  return placeErrors(input, async () => {
    const { id, slug } = agent ?? (await newAgent(job, input, { ...request, files }));
    const answer = captured
      ? await sendCapture(keeper, id, captured, request)
      : await api.post<SnapshotAnswer>(agentPath(id, '/snapshots'), { ...request, files });
    if (!options.agent) job.taken.add(id);
    if (path !== '-') {
      await rememberAgreement(link, answer.version, how).catch(() =>
        note(`Warning: ${link.home} cannot note how ${path} was saved.`),
      );
    }
    return toOutcome(slug, input, answer);
  });
}

async function snapshotAll({
  api,
  args: [paths],
  options,
}: Invocation<SnapshotOptions, [string[]]>): Promise<Outcome> {
  const hasPatterns = options.exclude ?? options.include;
  const stray = hasPatterns && paths.find((path) => path !== '-' && !fs.existsSync(path));
  if (stray) {
    throw new CapsuleError('not_found', `${stray}: no such file or folder. Nothing was saved.`, {
      hint: `Each pattern needs an --${options.exclude ? 'exclude' : 'include'} of its own.`,
    });
  }
  if (options.agent && paths.length > 1) {
    note('Each path becomes a version of its own. To save files together, give their folder.');
  }
  const taken = new Set<string>();
  const isOneAgent = (path: string): boolean =>
    Boolean(
      options.agent ?? options.runtime ?? recallFolder(linkTo(api, options, path).home, path),
    );
  return forEachPath(
    paths,
    (path) => snapshot({ api, link: linkTo(api, options, path), options, taken }),
    isOneAgent,
  );
}

export function addSnapshotCommands(program: Command): void {
  const command = define(
    program,
    'snapshot <path...>',
    "save an agent's folder, a file or standard input (-) as a version",
    'snapshot ~/.openclaw/workspace --agent ada --yes',
    'snapshot capsules/quill.yaml --title "Before the upgrade" --pin',
  )
    .option('--agent <agent>', "the agent, created if it is new (default: the capsule's name)")
    .option('--title <title>', "the version's title (default: which files changed)")
    .option('--pin', 'pin the version, so that it is never pruned');
  withSelectionOptions(command)
    .option('--strict', 'save nothing if a file holds a secret or cannot be saved')
    .option('-y, --yes', 'accept guessed fields without asking')
    .action(action(snapshotAll));
}
