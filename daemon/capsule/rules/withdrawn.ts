const STRUCK = /(?<!~)~~[^~]{1,1000}~~|<(?:s|del|strike)>[^<]{1,1000}<\/(?:s|del|strike)>/g;
/** Markdown's own way to comment out a line, and the one that programmers bring with them. */
const COMMENTED_LINE = /^(?:\[(?:\/\/|comment)\]: |\/\/ ).*/gm;
/** A comment's opening, unless it is quoted as code. */
const OPENING = /(?<!`)<!--/g;

function blank(text: string): string {
  return text.replace(/[^\r\n]+/g, '');
}

function withoutComments(source: string): string {
  const parts: string[] = [];
  let start = 0;
  for (const { index } of source.matchAll(OPENING)) {
    if (index < start) continue;
    const close = source.indexOf('-->', index);
    if (close < 0) break;
    parts.push(source.slice(start, index), blank(source.slice(index, close)));
    start = close + '-->'.length;
  }
  return parts.join('') + source.slice(start);
}

/** `source` without what is commented out or struck through, and with its lines where they were. */
export function withoutWithdrawn(source: string): string {
  return withoutComments(source)
    .replace(COMMENTED_LINE, '')
    .replace(STRUCK, (struck) => (/\n\r?\n/.test(struck) ? struck : blank(struck)));
}

/** `source` with its comments opened, since a model reads them as it reads the rest. */
export function withCommentsOpen(source: string): string {
  return source.replace(/<!--|-->/g, ' ');
}
