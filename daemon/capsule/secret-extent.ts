export interface Range {
  start: number;
  end: number;
}

const URL_LOGIN = /:\/\/(?<user>[^\s:/]*):(?<password>[^\s/@]+(?:@[^\s/@"'`<>,?#]*)*)@/d;

/** The password of the URL that begins in `range`, to the last `@`, since it may hold one. */
export function passwordOfUrl(text: string, range: Range): Range {
  const login = URL_LOGIN.exec(text.slice(range.start, range.start + 600));
  // GitHub takes a token as the user, with this word for a password.
  const part = login?.groups?.password === 'x-oauth-basic' ? 'user' : 'password';
  const [start, end] = login?.indices?.groups?.[part] ?? [0, range.end - range.start];
  return { start: range.start + start, end: range.start + end };
}

const LONGEST_KEY = 200_000;
const NEXT_MARKER = /-----(?:BEGIN|END[A-Z ]{0,40}-{0,5})/;
const KEY_LINES = /^(?:(?:[\s>#]|\\[nr]){1,80}(?:[A-Za-z0-9+/]{20,}=*|[A-Za-z0-9+/]+=+))*/;

/** A private key to its last line, or to the last line that looks like one if it is cut short. */
export function wholeKeyBlock(text: string, { start, end }: Range): Range {
  if (text.endsWith('-----', end)) return { start, end };
  const rest = text.slice(end, end + LONGEST_KEY);
  const marker = NEXT_MARKER.exec(rest);
  if (marker?.[0].includes('END')) return { start, end: end + marker.index + marker[0].length };
  return { start, end: end + (KEY_LINES.exec(rest)?.[0].length ?? 0) };
}
