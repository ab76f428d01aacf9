const SECRET_WORD =
  /(?:token|secret|password|passwd|passphrase|authorization|cookie|credential|apikey|bearer|jwt)$|(?:^| )(?:pass|pwd|pw|pat|psk|auth|cookies|credentials|secrets|tokens|mnemonic|sessionid)$/;
const SECRET_KEY =
  /(?:api|secret|private|access|auth|app|client|consumer|master|admin|service|role|signing|encryption|encrypt|aes|license|subscription|account|shared|stream|webhook|gateway) ?keys?$/;
/** What a tokenizer, a pager or a counter calls a token. */
const HARMLESS =
  /(?:^| )(?:max|min|num|total|input|output|per|next|page|sync|continuation|cancel|eos|bos|pad|unk|sep|cls|mask|stop|start|end|design|public|publishable|use|has|is|require|requires|show|redact) (?:\w+ )?(?:tokens?|secrets?|auth|pass|password|api key)$/;

/** What Lark calls the id of a document. */
const DOCUMENT =
  /(?:^| )(?:docx?|folder|base|file|node|obj|wiki|sheet|spreadsheet|bitable|app) token$/;

/** `botToken`, `BOT_TOKEN_2` and `--bot-token` all give `bot token`. */
function wordsOf(name: string): string {
  return name
    .slice(-80)
    .replace(/([a-z0-9])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^a-z]+/g, ' ')
    .trim();
}

/** Whether a value under this name is a secret. Its last word decides: `tokenFile` is a file. */
export function isSecretName(name: string): boolean {
  const words = wordsOf(name);
  return (SECRET_WORD.test(words) || SECRET_KEY.test(words)) && !HARMLESS.test(words);
}

/** Whether the name is also used for a mode, a list or a count, so that the value has to decide. */
export function isVagueName(name: string): boolean {
  return /(?:^| )(?:auth|pass|pat|pwd|cookies|credentials?|secrets|tokens|keys)$/.test(
    wordsOf(name),
  );
}

export function isPasswordName(name: string): boolean {
  return /(?:password|passwd|passphrase)$|(?:^| )(?:pass|pwd|pw)$/.test(wordsOf(name));
}

/** Whether the name says that its value is some key, which may as well be a map's. */
export function isKeyName(name: string): boolean {
  const words = wordsOf(name);
  return /(?:^| )key$/.test(words) && !/\b(?:env|public|pub|session|cache|site|host)\b/.test(words);
}

/** Whether the name says that its value is an id, a place or a version, however random it looks. */
export function isPublicName(name: string): boolean {
  const ending =
    /(?:^| )(?:ids?|path|dir|file|home|model|version|region|name|user|host|url|hash|sha|address|project|org|organization|public key)$/;
  return ending.test(wordsOf(name));
}

export function isDocumentId(name: string, value: string): boolean {
  return /^[A-Za-z0-9]{27}$/.test(value) && DOCUMENT.test(wordsOf(name));
}
