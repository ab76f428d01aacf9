import type { FileBytes } from '../../../schemas/files.ts';
import { headOf } from './head.ts';

/** A store of credentials is small, and what comes later in a large file would not make it one. */
const HEAD = 64 * 1024;

const KEY_FILE =
  /^\s*(?:#.*\s+){0,4}(?:-----BEGIN [A-Z ]{0,20}PRIVATE KEY[A-Z ]{0,6}-----\s+(?:[\w-]+: .*\s+){0,3}[A-Za-z0-9+/]{40}|AGE-SECRET-KEY-1\w{58}|PuTTY-User-Key-File-\d)/;
const COOKIE_JAR = /^# (?:Netscape )?HTTP Cookie File/;

/** JSON that a sign-in leaves behind, under any name. Each has every one of its patterns. */
const SIGN_INS = [
  [/"type"\s*:\s*"service_account"/, /"private_key"\s*:\s*"-----BEGIN [A-Z ]+-----\\n\w{20}/],
  [/^\s*\{[^{]*"refresh_?token"\s*:\s*"[^"\s]{30}/i, /"(access_?)?token"\s*:/i],
  [/^\s*\{\s*"(installed|web)"\s*:/, /"client_secret"\s*:\s*"[\w-]{24,}"/],
  [/^\s*(\{\s*"cookies"\s*:\s*)?\[\s*\{/, /"httpOnly"\s*:/, /"domain"\s*:/, /"value"\s*:/],
];

const STORE_NAME =
  /(?:^|[._ -])(?:o?auth|creds|credentials?|secrets?|tokens?|cookies?|passwords?|passwd|keys?|api[_-]?keys?|logins?|npmrc|envrc|pem)(?:[._ -]|$)/i;
const NOT_A_STORE =
  /\.(?:[cm]?[jt]sx?|py|sh|rb|go|rs|php|html?|s?css|svg|pub)$|example|sample|template/i;
const SECRET_FIELD = /(?:key|token|secret|pass(?:word|wd)?|pwd|cookie|auth)["'*` ]{0,4}[:=|]/i;
const WORD = /[\w+/=.!@#$%^&*~-]{8,}/g;

/** Whether a word could be a credential. A colour, a size, a date, a path or a name cannot. */
function isOpaque(word: string, shortest: number): boolean {
  if (word.length < shortest || /^[#$~./]|example|your|xxxx|\*{3}|\.{3}|\.[a-z]{2,4}$/i.test(word))
    return false;
  return word
    .split(/[-_./=]/)
    .some(
      (part) =>
        part.length >= shortest * 0.6 && /\d/.test(part) && /[a-z]{2}|[a-z]\d+[a-z]/i.test(part),
    );
}

function holdsCredential(line: string, isPasswordList: boolean): boolean {
  const field = SECRET_FIELD.exec(line);
  const value = field ? line.slice(field.index + field[0].length) : line;
  const words = value.match(WORD) ?? [];
  // A sentence that mentions a credential is a note, and is kept with a mask in it.
  if (value.trim().split(/\s+/).length > 8) return false;
  if (field || isPasswordList) return words.some((word) => isOpaque(word, 8));
  return !/id["'*` ]{0,4}[:=]|:\/\//i.test(line) && words.some((word) => isOpaque(word, 24));
}

/** Whether a file exists to hold credentials, so that it is left out, not saved with masks. */
export function isCredentialStore({ path, bytes }: FileBytes): boolean {
  const name = path.slice(path.lastIndexOf('/') + 1);
  const opening = headOf(bytes, 2048);
  if (KEY_FILE.test(opening) || COOKIE_JAR.test(opening)) return true;
  const isJson = /^\s*[[{]/.test(opening) && !/\.md$/i.test(name);
  const isHinted = STORE_NAME.test(name) && !NOT_A_STORE.test(name);
  if (!isJson && !isHinted) return false;
  const text = headOf(bytes, HEAD);
  if (isJson && SIGN_INS.some((signs) => signs.every((sign) => sign.test(text)))) return true;
  if (!isHinted) return false;
  if (opening.includes('\0') || opening.includes('\ufffd')) {
    if (/\.(?:key|pickle|pkl|der)$/i.test(name) && bytes.length < HEAD) return true;
    if (opening.includes('\0')) return false;
  }
  const lines = text
    .split(isJson ? /[\r\n,]+/ : /[\r\n]+/)
    .filter((line) => /\w/.test(line) && !/^\s*(?:#|\/\/|```)/.test(line));
  const isPasswordList = /passw|logins?/i.test(name);
  const found = lines.filter((line) => holdsCredential(line, isPasswordList)).length;
  // Notes are worth more than a list, so more of them has to be credentials.
  return found > 0 && found >= lines.length / (/\.md$/i.test(name) ? 3 : 10);
}
