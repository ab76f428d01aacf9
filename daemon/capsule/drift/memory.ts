import { count } from '../count.ts';
import { baseName, type FileChange, textOf } from './changes.ts';
import { isSharpLoss, lossAlarm, lossOf, shrinkageOf } from './loss.ts';
import type { Drift, Side } from './side.ts';

/** Most entries are lost when this share of at least this many is. */
const LOST_SHARE = 0.6;
const MIN_ENTRIES = 3;

/** One or two daily notes can all be pruned at once. */
const MIN_NOTES = 3;

const PROSE = /\.(md|markdown|mdx|txt)$/i;
const DATE = /(?<!\d)(19|20)\d\d([-_./]?(0[1-9]|1[0-2])([-_./]?[0-3]\d)?|-?W\d\d)(?!\d)/i;
/** Its runtime rewrites these as it goes. */
const PASSING = /^(dreams|today|yesterday|scratch(pad)?|working([-_]buffer)?)\.md$/i;
const MEMORY_FOLDER = /^.*?\/(memory|memories|\.learnings|agent-memory(-local)?)\//i;
const PLACE = /^(files|places\/[^/]+)\//;

function isLongTerm(path: string): boolean {
  return PROSE.test(path) && !DATE.test(path) && !PASSING.test(baseName(path));
}

/** The memory folder that holds a file, or else its place. */
function folderOf(path: string): string {
  return (MEMORY_FOLDER.exec(path) ?? PLACE.exec(path))?.[0] ?? path;
}

/** The files that are gone, by folder, where no memory is left in that folder. */
function emptiedFolders(changes: FileChange[], after: Side): Map<string, FileChange[]> {
  const folders = new Map<string, FileChange[]>();
  for (const change of changes.filter((candidate) => !candidate.after)) {
    const folder = folderOf(change.path);
    const files = folders.get(folder) ?? [];
    files.push(change);
    folders.set(folder, files);
  }
  // The main folder holds more than memory, so its files are told one by one.
  folders.delete('files/');
  for (const [path, { role }] of after.files) {
    if (folders.size === 0) break;
    if (role === 'memory' && PROSE.test(path)) folders.delete(folderOf(path));
  }
  return folders;
}

async function folderAlarm(
  folder: string,
  gone: FileChange[],
  elsewhere: () => Promise<Set<string>>,
): Promise<Drift | undefined> {
  const notes = gone.filter(({ path }) => PROSE.test(path));
  const [first] = notes;
  const isLongTermLost = notes.length > 1 && notes.some(({ path }) => isLongTerm(path));
  if (!first || (notes.length < MIN_NOTES && !isLongTermLost)) return undefined;
  const texts: string[] = [];
  for (const { before } of notes) texts.push(await textOf(before));
  if (lossOf(texts.join('\n'), await elsewhere()).share < LOST_SHARE) return undefined;
  const shown = first.shown.slice(0, folder.length - first.path.length);
  return {
    kind: 'memory_lost',
    path: folder.slice(0, -1),
    key: `memory:${folder}`,
    message: `${shown}: The memory folder is gone, with ${count(gone.length, 'file')}.`,
    file: shown,
  };
}

async function fileAlarm(
  change: FileChange,
  elsewhere: () => Promise<Set<string>>,
): Promise<Drift | undefined> {
  if (!change.before || !isLongTerm(change.path)) return undefined;
  const [before, after] = [await textOf(change.before), await textOf(change.after)];
  if (after.includes(before.trim())) return undefined;
  const shrinkage = await shrinkageOf(change);
  if (!shrinkage) {
    const [lines, kept] = [before.split('\n').filter(Boolean), new Set(after.split('\n'))];
    const changed = lines.filter((line) => !kept.has(line));
    if (changed.join('').length < lines.join('').length * (LOST_SHARE / 2)) return undefined;
  }
  const loss = lossOf(before, await elsewhere());
  if (shrinkage) {
    return isSharpLoss(loss) ? lossAlarm('file_shrank', change, shrinkage, loss) : undefined;
  }
  const { entries, lost } = loss;
  if (entries.length < MIN_ENTRIES || lost.length < entries.length * LOST_SHARE) return undefined;
  const what = `Long-term memory lost ${lost.length} of its ${entries.length} entries.`;
  return lossAlarm('memory_lost', change, what, loss);
}

/** Long-term memory that is lost, and not just moved. A daily note is read only if its whole folder goes. */
export async function memoryAlarms(
  changes: FileChange[],
  after: Side,
  elsewhere: () => Promise<Set<string>>,
): Promise<Drift[]> {
  const alarms: Drift[] = [];
  const told = new Set<FileChange>();
  for (const [folder, gone] of emptiedFolders(changes, after)) {
    const alarm = await folderAlarm(folder, gone, elsewhere);
    if (!alarm) continue;
    alarms.push(alarm);
    for (const change of gone) told.add(change);
  }
  for (const change of changes.filter((candidate) => !told.has(candidate))) {
    const alarm = await fileAlarm(change, elsewhere);
    if (alarm) alarms.push(alarm);
  }
  return alarms;
}
