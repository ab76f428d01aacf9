/** Gives the line of an offset in `text`. Asked in rising order, it reads the text only once. */
export function lineFinder(text: string): (offset: number) => number {
  const lineEnd = /\r\n?|\n/g;
  let line = 0;
  let start = 0;
  let next = 0;
  return (offset) => {
    if (offset < start) [line, next] = [0, 0];
    while (next <= offset) {
      start = next;
      line++;
      lineEnd.lastIndex = start;
      next = lineEnd.test(text) ? lineEnd.lastIndex : Number.POSITIVE_INFINITY;
    }
    return line;
  };
}
