import { join } from 'node:path';
import { MAIN, type MaskedFile, type Omission, type Place } from '../../schemas/capture.ts';
import { type Located, type Manifest, shownPath } from '../../schemas/manifest.ts';
import { count } from '../capsule/count.ts';
import type { Captured } from '../workspace/capture.ts';
import { conflictWarnings, twinWarnings } from '../workspace/warnings.ts';
import { oneLine, paint, quoted } from './terminal.ts';

const MAX_LINES = 12;

type Places = Pick<Place, 'name' | 'path'>[];

/** The first few of a list that may be very long. `--json` has the rest. */
export function firstOf(lines: string[], most = MAX_LINES): string[] {
  if (lines.length <= most + 1) return lines;
  return [
    ...lines.slice(0, most),
    paint('dim', `  … and ${lines.length - most} more; --json lists them all`),
  ];
}

export function describeOmission(places: Places, omission: Omit<Omission, 'kind'>): string {
  const carried = omission.carried ? '; its last good copy is kept' : '';
  return oneLine(
    `${shownPath(places, omission) || '.'} is not saved: ${omission.reason}${carried}`,
  );
}

export function describeMasks(places: Places, file: MaskedFile): string {
  const secrets = file.secrets.slice(0, 5).map(({ label, line }) => `${label} (line ${line})`);
  const more =
    file.secrets.length > secrets.length ? ` and ${file.secrets.length - secrets.length} more` : '';
  return oneLine(`${shownPath(places, file)}: ${secrets.join(', ')}${more}`);
}

export function skippedLines({ skipped, places }: Manifest, folder: string): string[] {
  const agents = skipped.filter(({ kind, place }) => kind === 'agent' && place === MAIN);
  const line = (entry: Manifest['skipped'][number]): string =>
    `  skipped ${oneLine(shownPath(places, entry))}: ${entry.reason}`;
  const rest = skipped.filter((entry) => !agents.includes(entry));
  // What the owner could want back stands before the code that they know is there.
  const sorted = rest.toSorted((a, b) => Number(a.kind === 'code') - Number(b.kind === 'code'));
  return [
    ...firstOf(sorted.map(line)),
    ...firstOf(
      agents.map(
        (entry) =>
          `${line(entry)}; \`capsule snapshot ${quoted(join(folder, entry.path))}\` saves it`,
      ),
    ),
  ];
}

export function warningsOf(captured: Captured, { places }: Manifest): string[] {
  const show = (file: Located): string => shownPath(places, file);
  return [...conflictWarnings(captured.files, show), ...twinWarnings(captured.files, show)];
}

/** How many files came from where, and what was done to keep secrets out of them. */
export function capturedLines({ files, places, masked }: Manifest): string[] {
  const elsewhere = places.slice(1).flatMap(({ name, path }) => {
    const number = files.filter(({ place }) => place === name).length;
    return number > 0 ? [`${number} in ${oneLine(path)}`] : [];
  });
  return [
    `  ${count(files.length, 'file')} captured${elsewhere.length > 0 ? ` (${elsewhere.join(', ')})` : ''}`,
    ...firstOf(
      masked.map((file) => `  ${paint('yellow', 'masked')} ${describeMasks(places, file)}`),
    ),
  ];
}
