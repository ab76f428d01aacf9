import type { Command } from 'commander';
import { toYaml } from '../../capsule/yaml.ts';
import { DEFAULT_RULES, requireClean } from '../../services/versions/admission.ts';
import { toSnapshotRequest } from '../../services/versions/imports.ts';
import { action, collect, define, type Invocation, type Outcome } from '../command.ts';
import { forEachPath } from '../each-path.ts';
import { guessLines, leftOutLines, placeErrors, readInput } from '../input.ts';
import { reportLines } from '../report.ts';
import { note, oneLine, paint } from '../terminal.ts';

// These two commands store nothing, so they open no home and run anywhere, as in CI.

async function validate(path: string): Promise<Outcome> {
  const input = await readInput(path, {});
  const { report } = await placeErrors(input, async () =>
    requireClean(DEFAULT_RULES, toSnapshotRequest(input.source, input.draft)),
  );
  const advice =
    report.status === 'strong' ? report.suggestions.map((text) => `  ${paint('dim', text)}`) : [];
  return {
    json: { path, format: input.draft.format, validation_report: report },
    lines: [`${oneLine(path)}: ${paint('bold', report.status)}`, ...reportLines(report), ...advice],
  };
}

async function importPath({
  args: [path],
  options,
}: Invocation<{ agent?: string; exclude?: string[] }, [string]>): Promise<Outcome> {
  const input = await readInput(path, options);
  await placeErrors(input, async () =>
    requireClean(DEFAULT_RULES, toSnapshotRequest(input.source, input.draft)),
  );
  const { format, capsule, needs_review, dropped } = input.draft;
  const skipped = input.source.skipped.map((item) => `${item.path}: ${item.reason}`);
  if (!options.json)
    note(
      [
        `Read as ${format}. Nothing is stored; \`capsule snapshot\` saves it.`,
        ...leftOutLines(input),
        ...guessLines(input),
      ].join('\n'),
    );
  return {
    json: { format, capsule, needs_review, dropped: [...dropped, ...skipped] },
    lines: [toYaml(capsule)],
  };
}

export function addInspectCommands(program: Command): void {
  define(
    program,
    'import <path>',
    'print the capsule that a file, a folder or standard input (-) would become',
    'import SOUL.md > capsules/ada.yaml',
  )
    .option(
      '--agent <name>',
      'the name to use if the source has none, or the agent to pick from a Letta file',
    )
    .option('--exclude <glob>', 'leave out files of a workspace; repeatable', collect)
    .action(action(importPath));

  define(
    program,
    'validate <path...>',
    'check capsule files, or a folder of them, and say what to add',
    'validate capsules',
  ).action(
    action(({ args: [paths] }: Invocation<object, [string[]]>) => forEachPath(paths, validate)),
  );
}
