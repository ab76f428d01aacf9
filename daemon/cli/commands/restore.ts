import fs from 'node:fs';
import { join } from 'node:path';
import { type Command, Option } from 'commander';
import { Role } from '../../../schemas/capture.ts';
import { CapsuleError } from '../../../schemas/error.ts';
import { KitTarget } from '../../../schemas/formats.ts';
import type { InventoryAnswer } from '../../../schemas/responses.ts';
import { versionPath } from '../../http/client.ts';
import { foreignTo, machineFor, rememberAgreement } from '../../sync/save.ts';
import { recallFolder } from '../../workspace/folder-memory.ts';
import { thisMachine } from '../../workspace/machine.ts';
import { originOf } from '../../workspace/restore/destination.ts';
import { applyRestore, planRestore } from '../../workspace/restore/index.ts';
import { UNDO_DAYS } from '../../workspace/restore/undo-store.ts';
import { EVERYTHING } from '../../workspace/selector.ts';
import { wouldOverwrite } from '../../workspace/write.ts';
import { action, collect, define, folderPath, type Invocation, type Outcome } from '../command.ts';
import { homePath } from '../connect.ts';
import { linkTo } from '../keeper.ts';
import { capturedFiles, kitFiles } from '../restorable.ts';
import { type RestoreReport, reportLines, toReport } from '../restore-report.ts';
import { fromFolder } from '../selection.ts';
import { canAsk, confirm, note, oneLine, quoted } from '../terminal.ts';

interface RestoreFlags {
  to?: string;
  target?: KitTarget;
  force?: boolean;
  allPlaces?: boolean;
  only?: string[];
  exact?: boolean;
  dryRun?: boolean;
  yes?: boolean;
}

type Restore = Invocation<RestoreFlags, [agent: string, version?: string]>;

const BOOTSTRAP_WARNING =
  'BOOTSTRAP.md makes OpenClaw run its first-day ritual again, which overwrites the identity. Delete it before you start the agent.';

function misuse(message: string, hint: string): CapsuleError {
  return new CapsuleError('validation_failed', message, { hint });
}

/** The folder that a version came from. One that only the version names needs the owner's word. */
export async function folderOfOrigin(
  { api, options }: Invocation<Pick<RestoreFlags, 'yes' | 'dryRun'>, unknown[]>,
  inventory: InventoryAnswer,
): Promise<string> {
  const { folder, isTrusted } = originOf(inventory, homePath(options.home), thisMachine());
  if (isTrusted || options.yes || options.dryRun) return folder;
  const claim = `The version says that it came from ${folder}, which was not saved on this machine.`;
  if (!canAsk())
    throw new CapsuleError('conflict', claim, {
      hint: `If that is right, add --yes. Or choose: --to ${quoted(folder)}.`,
    });
  await api.close();
  await confirm(`${claim} Go on there?`, false);
  return folder;
}

function assertSomethingChosen(report: RestoreReport, only: string[]): void {
  const { written, replaced, mode_changed, moved, unchanged, extra, left, not_restored } = report;
  const lists = [written, replaced, mode_changed, moved, unchanged, extra, left, not_restored];
  if (only.length === 0 || lists.some((list) => list.length > 0)) return;
  throw misuse(
    `--only ${only.join(', ')} matches no file of this version.`,
    `Give a glob, or a role: ${Role.options.join(', ')}.`,
  );
}

async function restore(invocation: Restore): Promise<Outcome> {
  const { api, options } = invocation;
  const [agent, reference] = invocation.args;
  const stored = await api.get<InventoryAnswer>(versionPath(agent, reference, '/files'));
  const { version } = stored;
  const name = `${oneLine(agent)} v${version.version_number}`;
  const target = options.target ?? (stored.files.length > 0 ? undefined : 'generic');
  const isWhole =
    !target &&
    stored.capture?.kind !== 'file' &&
    (stored.capture !== null || stored.files.length > 1);
  if (target && !options.to)
    throw misuse(
      `A kit of ${name} has no folder that it came from.`,
      'Say where it goes with --to DIR.',
    );
  if (options.exact && (target || stored.capture?.kind === 'file')) {
    throw misuse('--exact needs the captured files of a whole folder.', 'Leave it out.');
  }

  const folder = options.to ?? (await folderOfOrigin(invocation, stored));
  const link = linkTo(api, options, folder);
  const remembered = recallFolder(link.home, folder);
  const machine = machineFor(link, remembered);
  const content = await (target
    ? kitFiles(api, version, target, folder)
    : capturedFiles(api, stored));
  const words =
    options.only?.flatMap((word) =>
      word.split(',').every((part) => Role.safeParse(part).success)
        ? word.split(',')
        : fromFolder(folder, [word]),
    ) ?? [];
  const plan = await planRestore(content.inventory, content.fetch, {
    home: link.home,
    machine,
    folder,
    places: options.allPlaces ? 'all' : options.to ? 'none' : 'own',
    only: words,
    exact: options.exact ?? false,
    selection: remembered,
    foreign: await foreignTo(link, version.agent_id),
    isWhole: isWhole || options.exact === true,
  });
  const report = toReport(plan, content.inventory, machine.home);
  assertSomethingChosen(report, words);
  const needsForce = options.to !== undefined && !options.force && report.replaced.length > 0;
  if (needsForce && !options.dryRun) {
    throw wouldOverwrite(folder, report.replaced, `differs from version ${version.version_number}`);
  }

  const title = `Restore of ${name} to ${plan.places[0]?.plan.root}`;
  const about = {
    kind: 'restore' as const,
    title,
    agent_id: version.agent_id,
    time: new Date().toISOString(),
  };
  const journal = options.dryRun ? undefined : await applyRestore(link.home, plan, about);
  if (
    journal &&
    isWhole &&
    words.length === 0 &&
    (!remembered || remembered.agent_id === version.agent_id)
  ) {
    const selection = remembered ?? stored.capture?.selection ?? EVERYTHING;
    await rememberAgreement(
      link,
      version,
      { selection, machine },
      remembered?.is_source ?? !options.to,
    ).catch(() => {});
  }

  const warnings = [...content.warnings, ...report.warnings];
  if (fs.existsSync(join(folder, 'BOOTSTRAP.md'))) warnings.push(BOOTSTRAP_WARNING);
  if (needsForce) warnings.push('Files there differ, so the restore itself needs --force.');
  for (const warning of warnings) note(`Warning: ${oneLine(warning)}`);
  const what = target ? `the ${target} kit` : 'its captured files';
  const undo = journal?.isWhole ? journal.id : null;
  const hasKept = undo && report.replaced.length + report.moved.length > 0;
  return {
    json: {
      version_number: version.version_number,
      to: folder,
      target: content.target,
      dry_run: !journal,
      ...report,
      warnings,
      undo,
    },
    lines: [
      `${journal ? 'Restored' : 'Would restore'} ${name} to ${oneLine(folder)}, as ${what}.`,
      ...reportLines(report, !journal),
      ...(hasKept
        ? [`What was there is kept for ${UNDO_DAYS} days: \`capsule undo\` puts it back.`]
        : []),
    ],
  };
}

export function addRestoreCommand(program: Command): void {
  define(
    program,
    'restore <agent> [version]',
    "put a version's files back where they came from, or write them or a kit into a folder",
    'restore ada 3 --only identity',
    'restore wren 3 --to ./wren',
  )
    .option('--to <dir>', 'write the main folder here, and only name the other places', folderPath)
    .option('--all-places', "also write the agent's other places, and those that it shares")
    .option(
      '--only <role|glob>',
      `only these files; repeatable. Roles: ${Role.options.join(', ')}`,
      collect,
    )
    .option('--exact', 'move away the files that the runtime would load and the version lacks')
    .option('-n, --dry-run', 'show what would be done')
    .addOption(
      new Option('--target <target>', 'write a kit for this runtime').choices(KitTarget.options),
    )
    .option('--force', 'with --to: overwrite files that differ')
    .option('-y, --yes', 'trust the folder that the version names')
    .action(action(restore));
}
