import type { Range } from './secret-extent.ts';
import { findCredentials, type SecretMatch } from './secret-patterns.ts';

const SHORTEST_RUN = 40;
const IS_DIGIT = Uint8Array.from({ length: 128 }, (_, code) =>
  Number(/[A-Za-z0-9+/]/.test(String.fromCharCode(code))),
);

function endOfRun(text: string, from: number): number {
  let end = from;
  while (end < text.length && IS_DIGIT[text.charCodeAt(end)] === 1) end++;
  return end;
}

/** Reads backwards from where a run would have to reach, and so skips most of ordinary text. */
function nextRun(text: string, from: number): Range | undefined {
  for (let start = from; start + SHORTEST_RUN <= text.length; ) {
    let at = start + SHORTEST_RUN - 1;
    while (at >= start && IS_DIGIT[text.charCodeAt(at)] === 1) at--;
    if (at < start) return { start, end: endOfRun(text, start + SHORTEST_RUN) };
    start = at + 1;
  }
  return undefined;
}

const NEXT_LINE = /\r?\n[ \t]{0,40}([A-Za-z0-9+/]{1,76})(?==*(?:[\r\n"'`]|$))/y;

/** Where a run ends if it goes on in the next lines, as `base64` and mail wrap it. */
function endOfWrapped(text: string, run: Range): number {
  const width = run.end - run.start;
  if (width !== 64 && width !== 76) return run.end;
  for (let end = run.end; ; ) {
    NEXT_LINE.lastIndex = end;
    const digits = NEXT_LINE.exec(text)?.[1];
    if (!digits) return end;
    end = NEXT_LINE.lastIndex;
    if (digits.length !== width) return end;
  }
}

function encodesText(text: string, { start, end }: Range): boolean {
  const head = Buffer.from(text.slice(start, Math.min(end, start + 128)), 'base64');
  return !head.toString().slice(0, 24).includes('\ufffd');
}

function secretIn(text: string, start: number, end: number): SecretMatch | undefined {
  const [inner] = findCredentials(Buffer.from(text.slice(start, end), 'base64').toString('latin1'));
  if (!inner) return undefined;
  const padding = /^=*/.exec(text.slice(end, end + 2))?.[0] ?? '';
  return { ...inner, start, end: end + padding.length };
}

/** Each run of base64 that hides a credential, which is how a PNG card carries its JSON. */
export function findEncodedCredentials(text: string): SecretMatch[] {
  const matches: SecretMatch[] = [];
  let unwrappedTo = 0;
  for (let run = nextRun(text, 0); run; ) {
    let match: SecretMatch | undefined;
    if (encodesText(text, run)) {
      const isFirstLine = run.start >= unwrappedTo;
      if (isFirstLine) unwrappedTo = endOfWrapped(text, run);
      if (isFirstLine && unwrappedTo > run.end) match = secretIn(text, run.start, unwrappedTo);
      match ??= secretIn(text, run.start, run.end);
    }
    if (match) matches.push(match);
    run = nextRun(text, match?.end ?? run.end);
  }
  return matches;
}
