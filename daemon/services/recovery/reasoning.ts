const TAG = '(?:think|thinking|thought|reasoning)';
const BLOCK = new RegExp(`<(${TAG})>.*?(?:</\\1>|$)|\\[THINK\\].*?(?:\\[/THINK\\]|$)`, 'gis');
const CLOSING = new RegExp(`</${TAG}>`, 'i');

/** What a model said, without the reasoning that some servers leave in its text. */
export function withoutReasoning(text: string): string {
  // Some chat templates open the block themselves, so the reply has only its end.
  const said = text.replace(BLOCK, '').split(CLOSING).at(-1) ?? '';
  return said === text ? text : said.trim();
}
