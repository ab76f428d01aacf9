import type { Labelled } from './mask.ts';
import { isPasswordName, isSecretName } from './names.ts';
import { looksLikePassword, looksRandom, standsForSecret } from './values.ts';

/** A name's last word, what joins it to a value in code, Markdown or a command, and the value. */
const NAMED_VALUE =
  /(?:key|token|secret|pass(?:word|wd|phrase)?|pwd|authorization|bearer|cookie|auth)(?<joint>(?:\\?["'`*\]]){0,4}(?: {0,20}(?::=|=>|[:=|]|\xef\xbc\x9a|\uff1a)| is | )[ \t*]{0,20}(?<quote>\\?["'`])?)(?:(?:Bearer|Basic|Token|Bot) )?(?=(?<value>[\w+/=.~:!@#$%^&*-]{8,4096}))/gi;
const NAME_START = /(?:\b(?:api|secret|access|private|app) )?[\w-]{0,50}$/i;
const SCRIPT = /\.(?:[cm]?[jt]sx?|py|rb|go|rs|java|kt|swift|php|cs|c|cpp|h|lua|dart|vue|svelte)$/i;

/** A value in a query ends at the next parameter, and one in a sentence before its full stop. */
function trimValue(value: string, isQuoted: boolean): string {
  const own = value.replace(/&[\w-]+=.*/, '');
  return isQuoted ? own : own.replace(/[.:*]{1,4}$/, '');
}

/** The credentials that prose or a script gives by name: `API_KEY=…`, `**Password:** …`. */
export function findLiterals(text: string, path: string): Labelled[] {
  const isScript = SCRIPT.test(path);
  const found: Labelled[] = [];
  for (const { 0: match, index, groups } of text.matchAll(NAMED_VALUE)) {
    const { joint = '', quote, value: written = '' } = groups ?? {};
    const start = index + match.length;
    if (start < (found.at(-1)?.end ?? 0) || !/\d|[A-Z].*[A-Z]/.test(written)) continue;
    if (/^[([{<]/.test(text.charAt(start + written.length))) continue;
    const before = NAME_START.exec(text.slice(Math.max(0, index - 60), index))?.[0] ?? '';
    const name = (before + (/^[a-z]+/i.exec(match)?.[0] ?? '')).replace(/^-+/, '');
    if (!isSecretName(name)) continue;
    const value = trimValue(written, quote !== undefined);
    const isAssigned = /[:=\xef\uff1a]/.test(joint) && (quote !== undefined || !isScript);
    const isPassword = isAssigned && isPasswordName(name) && looksLikePassword(value);
    if (isPassword || looksRandom(value))
      found.push({ label: name, start, end: start + value.length });
  }
  return found;
}

const PARAMETER =
  /(?:(?:^|\s)--(?<flag>[\w-]{1,40})[= ]|[?&](?<query>[\w-]{1,40})=|(?:^|\s)(?<variable>[A-Z_]{3,60})=|(?:^|["'])(?<header>[\w-]{3,40}): ?(?:Bearer |Basic )?)(?=(?<value>[^\s"'&#\\]{6,4096}))/g;

/** The secrets inside one value of a runtime's settings: `?token=…`, or a command's `--api-key …`. */
export function findParameters(setting: string): Labelled[] {
  const found: Labelled[] = [];
  for (const { 0: match, index, groups } of setting.matchAll(PARAMETER)) {
    const { flag, query, variable, header, value = '' } = groups ?? {};
    const label = flag ?? query ?? variable ?? header ?? '';
    const isSecret = isSecretName(label) || /^(?:key|sig|signature)$/.test(query ?? '');
    if (!isSecret || value.startsWith('-') || standsForSecret(value)) continue;
    if (header && /^[a-z]+[.,]?$/i.test(value)) continue;
    const start = index + match.length;
    found.push({ label, start, end: start + value.length });
  }
  return found;
}
