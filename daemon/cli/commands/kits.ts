import { type Command, InvalidArgumentError } from 'commander';
import { KitTarget } from '../../../schemas/formats.ts';
import { count } from '../../capsule/count.ts';
import { buildShelf, sealFor } from '../../publish/kit-shelf.ts';
import { readKitSources } from '../../publish/kit-sources.ts';
import { writeOutput } from '../../publish/output.ts';
import { action, collect, define, folderPath, type Invocation, type Outcome } from '../command.ts';
import { vaultPath } from '../connect.ts';
import { note, oneLine, withProgress } from '../terminal.ts';

interface KitsOptions {
  repo?: string;
  out: string;
  target?: KitTarget[];
  encryptTo?: string[];
  force?: boolean;
}

function collectTarget(value: string, earlier: KitTarget[] = []): KitTarget[] {
  const target = KitTarget.safeParse(value);
  if (target.success) return [...earlier, target.data];
  throw new InvalidArgumentError(`Allowed choices are ${KitTarget.options.join(', ')}.`);
}

async function kits({ options }: Invocation<KitsOptions, []>): Promise<Outcome> {
  const seal = options.encryptTo && (await sealFor(options.encryptTo));
  const shelf = await withProgress('Reading versions', async (update) => {
    const sources = await readKitSources(options.repo ?? vaultPath(options));
    update(`Making kits for ${count(sources.length, 'version')}`);
    return buildShelf(sources, options.target ?? KitTarget.options, seal);
  });
  const { removed } = writeOutput(options.out, shelf.files, {
    listName: '.capsule-kits',
    force: options.force,
  });
  // Warnings may quote a capsule, and the log of a CI job is not encrypted.
  if (!seal) for (const warning of shelf.warnings) note(`Warning: ${warning}`);
  return {
    json: { out: options.out, encrypted: seal !== undefined, kits: shelf.kits, removed },
    lines: [
      `Wrote ${count(shelf.kits.length, seal ? 'encrypted kit' : 'kit')} into ${oneLine(options.out)}.`,
    ],
  };
}

export function addKitsCommand(program: Command): void {
  define(
    program,
    'kits',
    "write full, private kits for each agent's newest and pinned versions, with no daemon",
    'kits --repo . --out ./kits --encrypt-to "$AGE_RECIPIENT"',
  )
    .option(
      '--repo <path|url>',
      "a vault, a mirror, a clone or a folder of capsule files (default: the home's vault)",
    )
    .requiredOption(
      '--out <dir>',
      'where to write; files that it did not write are left alone',
      folderPath,
    )
    .option('--target <target>', 'only this runtime; repeatable (default: all)', collectTarget)
    .option(
      '--encrypt-to <age-key>',
      'encrypt each kit to this age public key; repeatable',
      collect,
    )
    .option('--force', 'overwrite files that it did not write')
    .action(action(kits));
}
