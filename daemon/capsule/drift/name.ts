import type { FileText } from './changes.ts';
import type { Drift } from './side.ts';
import { lineOf, placeOf, quote, withoutPunctuation, wordsOf } from './wording.ts';

export interface Texts {
  before: FileText[];
  after: FileText[];
}

const LABEL = 'name|nom|nombre|nome|имя|名字|名称|名稱|姓名|名前|이름|الاسم';
const NAME_FIELD = new RegExp(
  String.raw`^[ \t>*_+-]*(?:agent )?(?:${LABEL})[*_ ]*[:：][*_ \t]*(?:\n[ \t]+(?![-*+] ))?(.*)$|^#+ (?:${LABEL})[ \t]*\n+(?!#)(.*)$`,
  'im',
);
const PLACEHOLDER =
  /^[[({<$（【]|^(todo|tbd|n\/a|none|unnamed( agent)?|(your|agent)[ _]name( here)?)$/i;
/** A gloss may follow a name: `Pip - brisk and kind`, `Pip (she/her)`. */
const GLOSS = /\s[-–—(]|[（—]/;

function alarmOf(from: string, to: string | undefined, file?: FileText): Drift {
  const change = to
    ? `The name changed from ${quote(from)} to ${quote(to)}.`
    : `The name ${quote(from)} is gone.`;
  const alarm = { kind: 'name_changed', key: `name:${from}`, ...wordsOf(from, to) } as const;
  if (!file) return { ...alarm, path: 'meta.agent_name', message: change };
  const line = lineOf(file.text, to ?? from);
  const message = `${placeOf(file.shown, line)}: ${change}`;
  return { ...alarm, path: file.path, message, file: file.shown, ...(line && { line }) };
}

function statedName(text: string): string | undefined {
  const [, inField, underHeading] = NAME_FIELD.exec(text) ?? [];
  const value = (inField ?? underHeading ?? '')
    .slice(0, 200)
    .replace(/[*_`"“”]|\p{Extended_Pictographic}|\ufe0f|\u200d/gu, '')
    .trim();
  const name = value.split(GLOSS)[0]?.trim() ?? '';
  return /[\p{L}\p{N}]/u.test(name) && !PLACEHOLDER.test(name) ? name : undefined;
}

/** Names that changed in an `IDENTITY.md`, which is where a runtime reads them. */
export function statedNameAlarms({ before, after }: Texts): Drift[] {
  return after
    .filter(({ path }) => /\/identity\.md$/i.test(path))
    .flatMap((file) => {
      const old = before.find(({ path }) => path === file.path);
      const [from, to] = [statedName(old?.text ?? ''), statedName(file.text)];
      if (!from || withoutPunctuation(from) === withoutPunctuation(to ?? '')) return [];
      if (to) return [alarmOf(from, to, file)];
      // The name may only have been laid out in another way.
      return file.text.includes(from) ? [] : [alarmOf(from, undefined, old)];
    });
}

export function capsuleNameAlarm(from: string, to: string): Drift {
  return alarmOf(from, to);
}

/**
 * The alarm for a name that our importer now reads differently, if the files are the cause. They
 * are not when the old name was a guess, or when both names stand where they stood.
 */
export function importedNameAlarms(from: string, to: string, { before, after }: Texts): Drift[] {
  const source = before.find(({ text }) => text.includes(from));
  if (!source || PLACEHOLDER.test(from)) return [];
  const mentions = (files: FileText[], name: string): number =>
    files.reduce((sum, { text }) => sum + text.split(name).length - 1, 0);
  const textBefore = (path: string): FileText[] => before.filter((file) => file.path === path);
  const renamed = after.find((file) => mentions([file], to) > mentions(textBefore(file.path), to));
  if (renamed && mentions(after, to) > mentions(before, to)) return [alarmOf(from, to, renamed)];
  return mentions(after, from) === 0 ? [alarmOf(from, undefined, source)] : [];
}
