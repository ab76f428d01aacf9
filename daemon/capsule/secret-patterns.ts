import { passwordOfUrl, type Range, wholeKeyBlock } from './secret-extent.ts';
import { applyRules, mayHoldCredential } from './secret-rules.ts';

export interface SecretMatch extends Range {
  kind: string;
  level: 'low' | 'high';
}

/** Something that is named like a secret, and has both letters and digits. */
const ASSIGNMENT =
  /(?:password|passwd|secret|token|api[ _-]?key|bearer)["']?(?: is | ?[:=] ?| )["']?(?=[^\s"']{0,80}\d)(?=[^\s"']{0,80}[a-z])([\w+/=!@#$%^&*.-]{8,})/gi;
/** The same in text whose other scripts are not blanked yet. */
const ASSIGNMENT_SIGN =
  /(?:password|passwd|secret|token|key|bearer)["']?(?:[^!-~]is[^!-~]|[^!-~]?[:=][^!-~]?|[^!-~])["']?(?=[^\s"']{0,80}\d)[\w+/=!@#$%^&*.-]{8}/i;

const PLACEHOLDER =
  /example|placeholder|redacted|changeme|x{6}|0{12}|\*{3}|\.{3}|^[$%[]|[<>{}]|(?:^|[^a-z0-9])(?:your|insert|replace|dummy)[_-]|[_-]here$/i;
const STOCK_PASSWORD = /^(?:my|your|db)?[_-]?(?:pass|password|passwd|secret|token|pwd|postgres)$/i;
const NAME_OF_VARIABLE = /^[A-Z_]{1,40}_(?:TOKEN|PASSWORD|PASS|SECRET|KEY|PAT)$/;

/** Whether `value` only shows where a secret goes. */
export function isPlaceholder(value: string): boolean {
  return PLACEHOLDER.test(value) || STOCK_PASSWORD.test(value);
}

/** A key may directly follow a CJK letter, an escape such as \n, or Markdown's underscore. */
function blankSurroundings(text: string): string {
  return text
    .replace(/[^\0-~]+/g, (run) => ' '.repeat(run.length))
    .replace(/\\[nrt]/g, '  ')
    .replace(/\b_/g, ' ');
}

function isMadeUp(kind: string, value: string): boolean {
  // The marks of a quotation around a key's lines are not those of a placeholder.
  if (kind === 'private key') return isPlaceholder(value.replaceAll('>', ''));
  // Secretlint takes any words after Slack's prefix, where a real token has numbers.
  if (kind === 'Slack token' && /^[a-z-]+$/.test(value) && !/[a-z]{16}/.test(value)) return true;
  return isPlaceholder(value) || NAME_OF_VARIABLE.test(value);
}

function credentialsIn(text: string): SecretMatch[] {
  if (!mayHoldCredential(text)) return [];
  const content = blankSurroundings(text);
  const matches: SecretMatch[] = [];
  applyRules(content, (kind, start, end) => {
    // In a URL only the password counts: a real one is often shown with a made-up host.
    const isUrl = kind === 'password in a URL';
    const range = isUrl ? passwordOfUrl(content, { start, end }) : { start, end };
    if (isMadeUp(kind, content.slice(range.start, range.end))) return;
    matches.push({ kind, level: 'high', ...range });
  });
  return matches;
}

function assignmentsIn(text: string): SecretMatch[] {
  if (!ASSIGNMENT_SIGN.test(text)) return [];
  const matches: SecretMatch[] = [];
  for (const { 0: match, 1: value = '', index } of blankSurroundings(text).matchAll(ASSIGNMENT)) {
    if (PLACEHOLDER.test(value)) continue;
    const end = index + match.length;
    matches.push({ kind: 'password or token', level: 'low', start: end - value.length, end });
  }
  return matches;
}

const WINDOW = 256 * 1024;
const CONTEXT_BEFORE = 1024;
/** More than the longest match that a rule needs to see whole. */
const CONTEXT_AFTER = 16 * 1024;

/** No pattern sees more than a window, so neither its stack nor its copies grow with the text. */
function inWindows(text: string, find: (window: string) => SecretMatch[]): SecretMatch[] {
  const matches: SecretMatch[] = [];
  for (let from = 0; from < text.length; from += WINDOW) {
    const offset = Math.max(0, from - CONTEXT_BEFORE);
    for (const match of find(text.slice(offset, from + WINDOW + CONTEXT_AFTER))) {
      match.start += offset;
      match.end += offset;
      if (match.start >= from && match.start < from + WINDOW) matches.push(match);
    }
  }
  return matches;
}

/** The secrets in `text` that block a snapshot, in order, each from its first to its last byte. */
export function findCredentials(text: string): SecretMatch[] {
  const matches = inWindows(text, credentialsIn);
  for (const match of matches) {
    if (match.kind === 'private key') Object.assign(match, wholeKeyBlock(text, match));
  }
  return mergeOverlaps(matches);
}

/** Every likely secret in `text`, in order, with overlaps merged and placeholders left out. */
export function findSecrets(text: string): SecretMatch[] {
  return mergeOverlaps([...findCredentials(text), ...inWindows(text, assignmentsIn)]);
}

function mergeOverlaps(matches: SecretMatch[]): SecretMatch[] {
  const merged: SecretMatch[] = [];
  for (const match of matches.sort((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (!last || match.start >= last.end) {
      merged.push(match);
      continue;
    }
    if (last.level === 'low') Object.assign(last, { kind: match.kind, level: match.level });
    last.end = Math.max(last.end, match.end);
  }
  return merged;
}

/** `text` with every likely secret replaced, for messages that repeat something a user typed. */
export function redactSecrets(text: string): string {
  return findSecrets(text).reduceRight(
    (rest, { start, end }) => `${rest.slice(0, start)}[hidden]${rest.slice(end)}`,
    text,
  );
}
