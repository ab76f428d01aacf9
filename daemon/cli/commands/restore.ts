import fs from 'node:fs';
import { join } from 'node:path';
import { type Command, Option } from 'commander';
import { type FileBytes, fromWireFile } from '../../../schemas/files.ts';
import { KitTarget, PromptFormat } from '../../../schemas/formats.ts';
import { KIT_FORMAT, type KitBundle } from '../../../schemas/kit.ts';
import type {
  DiffAnswer,
  PreviewAnswer,
  PromptAnswer,
  VersionDetail,
  VersionView,
} from '../../../schemas/responses.ts';
import { printable } from '../../capsule/printable.ts';
import { agentPath, versionPath } from '../../http/client.ts';
import { readIfPresent } from '../../vault/disk.ts';
import { planWrite, wouldOverwrite, writeFiles } from '../../workspace/write.ts';
import { action, define, folderPath, type Invocation, type Outcome } from '../command.ts';
import type { Api } from '../connect.ts';
import { note, oneLine, paint, withProgress } from '../terminal.ts';

type Target = [agent: string, version?: string];
type Restore = Invocation<{ to: string; target?: KitTarget; force?: boolean }, Target>;

const BOOTSTRAP_WARNING =
  'BOOTSTRAP.md makes OpenClaw run its first-day ritual again, which overwrites the identity. Delete it before you start the agent.';

/** A version that was edited as a capsule carries its files on from an earlier one. */
async function staleFileWarnings(api: Api, agent: string, version: VersionView): Promise<string[]> {
  if (version.snapshot_type !== 'checkpoint') return [];
  const { changes } = await api.get<DiffAnswer>(agentPath(agent, `/diff?to=${version.id}`));
  const isCarriedOn = changes.length > 0 && !changes.some(({ path }) => path.startsWith('files/'));
  return isCarriedOn
    ? [
        'These files were captured before the capsule last changed. For files with that change, add --target.',
      ]
    : [];
}

/** A project may have a `manifest.json` of its own, and the kit's bookkeeping is no reason to replace it. */
function besideOwnManifest(folder: string, file: FileBytes): FileBytes {
  const present =
    file.path === 'manifest.json' ? readIfPresent(join(folder, file.path)) : undefined;
  return present && !present.includes(KIT_FORMAT) ? { ...file, path: 'kit-manifest.json' } : file;
}

async function filesToRestore({
  api,
  args: [agent, reference],
  options,
}: Restore): Promise<{ files: FileBytes[]; number: number; target: string; warnings: string[] }> {
  const query = options.target ? '?files=false' : '';
  const { version } = await api.get<VersionDetail>(versionPath(agent, reference, query));
  const number = version.version_number;
  if (version.files?.length)
    return {
      files: version.files.map(fromWireFile),
      number,
      target: 'captured',
      warnings: await staleFileWarnings(api, agent, version),
    };
  const target = options.target ?? 'generic';
  const kit = await api.get<KitBundle>(
    versionPath(agent, String(number), `/recovery-kit?target=${target}`),
  );
  return {
    files: kit.files.map((file) => besideOwnManifest(options.to, fromWireFile(file))),
    number,
    target,
    warnings: kit.warnings,
  };
}

async function restore(invocation: Restore): Promise<Outcome> {
  const { to, force } = invocation.options;
  const { files, number, target, warnings } = await filesToRestore(invocation);
  const plan = planWrite(to, files);
  if (plan.differing.length > 0 && !force)
    throw wouldOverwrite(to, plan.differing, `differs from version ${number}`);
  writeFiles(to, [...plan.added, ...plan.differing]);
  if (fs.existsSync(join(to, 'BOOTSTRAP.md'))) warnings.push(BOOTSTRAP_WARNING);
  for (const warning of warnings) note(`Warning: ${warning}`);

  const paths = (list: FileBytes[]): string[] => list.map((file) => file.path);
  const describe = (verb: string, list: FileBytes[]): string[] =>
    paths(list).map((path) => `  ${paint('dim', verb.padEnd(9))} ${oneLine(path)}`);
  const what = target === 'captured' ? 'its captured files' : `the ${target} kit`;
  return {
    json: {
      version_number: number,
      to,
      target,
      written: paths(plan.added),
      replaced: paths(plan.differing),
      unchanged: paths(plan.same),
      warnings,
    },
    lines: [
      `Restored ${oneLine(invocation.args[0])} v${number} to ${oneLine(to)}, as ${what}.`,
      ...describe('wrote', plan.added),
      ...describe('replaced', plan.differing),
      ...describe('unchanged', plan.same),
    ],
  };
}

export function addRestoreCommands(program: Command): void {
  define(
    program,
    'restore <agent> [version]',
    "write a version's captured files, or a kit for a runtime, into a folder",
    'restore wren 3 --to ./wren',
  )
    .requiredOption('--to <dir>', 'the folder to write into', folderPath)
    .addOption(
      new Option('--target <target>', 'write a kit for this runtime').choices(KitTarget.options),
    )
    .option('--force', 'overwrite files that differ')
    .action(action(restore));

  define(
    program,
    'prompt <agent> [version]',
    'print the recovery prompt',
    'prompt wren --format markdown',
  )
    .addOption(
      new Option('--format <format>', 'its form')
        .choices(PromptFormat.options)
        .default('plain_text'),
    )
    .action(
      action(
        async ({
          api,
          args: [agent, version_id],
          options,
        }: Invocation<{ format: PromptFormat }, Target>) => {
          const answer = await api.post<PromptAnswer>(agentPath(agent, '/recovery-prompt'), {
            version_id,
            format: options.format,
          });
          const { prompt } = answer.recovery_prompt;
          return { json: answer, lines: [process.stdout.isTTY ? printable(prompt) : prompt] };
        },
      ),
    );

  define(
    program,
    'preview <agent> [version]',
    'give the recovery prompt to a model, and print its first answer',
    'preview wren --message "Who are you?"',
  )
    .option('--model <model>', 'the model (default: llm.model in config.yaml)')
    .option('--message <text>', 'what to ask it')
    .action(
      action(
        async ({
          api,
          args: [agent, version_id],
          options,
        }: Invocation<{ model?: string; message?: string }, Target>) => {
          const request = { version_id, model: options.model, test_message: options.message };
          const answer = await withProgress('Asking the model', () =>
            api.post<PreviewAnswer>(agentPath(agent, '/preview'), request),
          );
          return { json: answer, lines: [printable(answer.preview.response)] };
        },
      ),
    );
}
