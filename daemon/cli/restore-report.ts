import { type Inventory, type Located, shownPath } from '../../schemas/manifest.ts';
import { count } from '../capsule/count.ts';
import { toPortable } from '../workspace/machine.ts';
import type { PlannedPlace, RestorePlan } from '../workspace/restore/index.ts';
import type { Step } from '../workspace/restore/plan.ts';
import { twinWarnings } from '../workspace/warnings.ts';
import { describeMasks, firstOf } from './capture-report.ts';
import { oneLine, paint } from './terminal.ts';

const MAX_CHANGES_SHOWN = 40;

/** What a restore did, or would do. Paths in the main folder are bare. */
export interface RestoreReport {
  written: string[];
  replaced: string[];
  mode_changed: string[];
  moved: string[];
  unchanged: string[];
  /** The runtime would load these, and the version lacks them. */
  extra: string[];
  left: { path: string; reason: string }[];
  /** Masked secrets that no live file had, and that must be typed in again. */
  secrets: string[];
  /** Places that differ from the version, and were only named. */
  not_restored: { place: string; path: string; shared: boolean; files: string[] }[];
  warnings: string[];
}

function isShown({ node }: Step): boolean {
  return node.type !== 'folder';
}

export function toReport(
  { places: all, unknown, exact }: RestorePlan,
  inventory: Inventory,
  userHome: string,
): RestoreReport {
  const roots = all.map(({ plan }) => ({
    name: plan.walk.site.name,
    path: toPortable(plan.root, userHome),
  }));
  const show = (file: Located): string => shownPath(roots, file);
  const places = all.filter(({ isWritten }) => isWritten);
  const stepsOf = (action: Step['action']): string[] =>
    places.flatMap(({ plan }) =>
      plan.steps.filter((step) => step.action === action && isShown(step)).map(show),
    );
  const isMoved = ({ mayMove }: { mayMove: boolean }): boolean => exact && mayMove;
  const toNamed = ({ plan, isShared }: PlannedPlace): RestoreReport['not_restored'][number] => ({
    place: plan.walk.site.name,
    path: toPortable(plan.root, userHome),
    shared: isShared,
    files: plan.steps.filter(isShown).map(({ path }) => path),
  });
  const unlinked = places.flatMap(({ plan }) =>
    [...plan.unlinked].map((path) => show({ place: plan.walk.site.name, path })),
  );
  const omitted = inventory.capture?.omissions.filter(({ carried }) => !carried) ?? [];
  return {
    written: stepsOf('write'),
    replaced: stepsOf('replace'),
    mode_changed: stepsOf('chmod'),
    moved: places.flatMap(({ extras }) => extras.filter(isMoved).map(show)),
    unchanged: places.flatMap(({ plan }) => plan.unchanged.map(show)),
    extra: all.flatMap(({ extras, isWritten }) =>
      extras.filter((extra) => !isWritten || !isMoved(extra)).map(show),
    ),
    left: places.flatMap(({ plan }) =>
      plan.left.map((file) => ({ path: show(file), reason: file.reason })),
    ),
    secrets: places.flatMap(({ plan }) => plan.toRetype.map((file) => describeMasks(roots, file))),
    not_restored: all
      .filter(({ isWritten }) => !isWritten)
      .map(toNamed)
      .filter(({ files }) => files.length > 0),
    warnings: [
      ...unlinked.map(
        (path) =>
          `${path} is a link to somewhere else. A restore never writes there, so it replaces the link.`,
      ),
      ...unknown.map(
        (path) =>
          `The version has files from ${path}, which no runtime is known to load. They are not restored.`,
      ),
      ...omitted
        .slice(0, 10)
        .map((entry) => `${show(entry)} is not in this version: ${entry.reason}.`),
      ...twinWarnings(inventory.files, show),
    ],
  };
}

export function reportLines(report: RestoreReport, isDryRun: boolean): string[] {
  const rows = (label: string, paths: string[], most = MAX_CHANGES_SHOWN): string[] =>
    firstOf(
      paths.map((path) => `  ${paint('dim', label.padEnd(9))} ${oneLine(path)}`),
      most,
    );
  const section = (heading: string, items: string[]): string[] =>
    items.length > 0
      ? [paint('yellow', heading), ...items.map((item) => `  ${oneLine(item)}`)]
      : [];
  const [wrote, replaced, moved] = isDryRun
    ? ['write', 'replace', 'move away']
    : ['wrote', 'replaced', 'moved'];
  const { unchanged } = report;
  const named = report.not_restored.map(({ path, files, shared }) => {
    const names =
      files.length > 3
        ? `${files.slice(0, 3).join(', ')} and ${files.length - 3} more`
        : files.join(', ');
    return `${path}${shared ? ', which other agents share' : ''}: ${names}`;
  });
  return [
    ...rows(wrote, report.written, isDryRun ? Infinity : undefined),
    ...rows(replaced, report.replaced, Infinity),
    ...rows('mode', report.mode_changed),
    ...rows(moved, report.moved, Infinity),
    ...rows('unchanged', unchanged.length > 10 ? [count(unchanged.length, 'file')] : unchanged),
    ...section(
      'Left as they are:',
      report.left.map(({ path, reason }) => `${path}: ${reason}`),
    ),
    ...section(
      'The runtime also loads these, which the version lacks (--exact moves them away):',
      report.extra,
    ),
    ...section('Not restored (--all-places adds them):', named),
    ...section('Type these secrets in again, in place of their masks:', report.secrets),
  ];
}
