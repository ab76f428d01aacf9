import type { Labelled } from './mask.ts';
import { isDocumentId, isKeyName, isPasswordName, isSecretName } from './names.ts';
import { looksLikePassword, looksRandom } from './values.ts';

/** Words of other languages, and the English name that stands for each in a mask. */
const TRANSLATIONS = Object.entries({
  password: '密码 密碼 授权码 パスワード 비밀번호 пароль Пароль senha contraseña passwort',
  'API key': '密钥 秘钥 金鑰 ключ Ключ',
  token: '令牌 トークン токен Токен',
});
const asBytes = (word: string): string => Buffer.from(word).toString('latin1');
const FOREIGN = new Map(
  TRANSLATIONS.flatMap(([name, words]) =>
    words.split(' ').flatMap((word) => [[word, name] as const, [asBytes(word), name] as const]),
  ),
);

const ENGLISH = 'key|token|secret|pass(?:word|wd|phrase)?|pwd|authorization|bearer|cookie|auth';
const LAST_WORD = `(?<word>${[ENGLISH, ...FOREIGN.keys()].join('|')})`;
const CLOSING = /(?:\\?["'`*\]]){0,4}/.source;
const ASSIGNS = `:=|=>|[:=|：是为]|${[...'：是为'].map(asBytes).join('|')}`;
const JOINT = `(?: {0,20}(?<sign>${ASSIGNS})| is | -p | )`;
const OPENING = /[ \t*]{0,20}(?<quote>\\?["'`])?(?:(?:Bearer|Basic|Token|Bot) )?/.source;
const VALUE = /(?=(?<value>[\w+/=.~:!@#$%^&*?-]{8,4096}))/.source;
/** A name's last word, what joins it to a value in code, Markdown or a command, and the value. */
const NAMED_VALUE = LAST_WORD + CLOSING + JOINT + OPENING + VALUE;

const NAME_START = /(?:\b(?:api|secret|access|private|app|bot|doc|folder) )?[\w-]{0,50}$/i;
const SCRIPT = /\.(?:[cm]?[jt]sx?|py|rb|go|rs|java|kt|swift|php|cs|c|cpp|h|lua|dart|vue|svelte)$/i;
/** Names inside a value are looked at too, as in `Cookie: token=…`, unless it is longer. */
const LONGEST_REREAD = 100;

function nameEndingIn(word: string, text: string, at: number): string {
  const translated = FOREIGN.get(word) ?? FOREIGN.get(word.toLowerCase());
  if (translated) return translated;
  const start = NAME_START.exec(text.slice(Math.max(0, at - 60), at))?.[0] ?? '';
  return start === 'ssh' && word === 'pass' ? 'password' : (start + word).replace(/^-+/, '');
}

/** A value in a query ends at the next parameter, and one in a sentence before its full stop. */
function trimValue(value: string, isQuoted: boolean): string {
  const own = value.replace(/&[\w-]+=.*/, '');
  return isQuoted ? own : own.replace(/[.:*?]{1,4}$/, '');
}

function isCredential(name: string, value: string, isPlainlyGiven: boolean): boolean {
  if (!isSecretName(name)) {
    return /KEY$/.test(name) && isKeyName(name) && value.length >= 24 && looksRandom(value);
  }
  if (isPlainlyGiven && isPasswordName(name) && looksLikePassword(value)) return true;
  // `github-auth: <a hash>` is a line in a list of skills.
  return !/^[a-z]{2,}-auth$/.test(name) && !isDocumentId(name, value) && looksRandom(value);
}

/** The credentials that prose or a script gives by name: `API_KEY=…`, `**Password:** …`. */
export function findLiterals(text: string, path: string): Labelled[] {
  const isScript = SCRIPT.test(path);
  const found: Labelled[] = [];
  const pattern = new RegExp(NAMED_VALUE, 'gi');
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const { word = '', sign, quote, value: written = '' } = match.groups ?? {};
    const start = pattern.lastIndex;
    if (written.length > LONGEST_REREAD) pattern.lastIndex += written.length;
    const isCalled = /[([{<]/.test(text.charAt(start + written.length));
    if (isCalled || !/\d|[A-Z].*[A-Z]/.test(written)) continue;
    const label = nameEndingIn(word, text, match.index);
    const value = trimValue(written, quote !== undefined);
    // In a program, what stands bare after a name is another name.
    const isPlainlyGiven = quote !== undefined || (sign !== undefined && !isScript);
    const isVerb = /^pass$/i.test(label) && (quote === undefined || sign === undefined);
    if (!isCredential(label, value, isPlainlyGiven && !isVerb)) continue;
    found.push({ label, start, end: start + value.length });
    pattern.lastIndex = start + value.length;
  }
  return found;
}
