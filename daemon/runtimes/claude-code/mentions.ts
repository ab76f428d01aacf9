import { splitAtFences } from '../../capsule/prose-fences.ts';

/** Its length is bounded, so that a line full of stray backticks cannot take quadratic time. */
const CODE_SPAN = /(?<![`\\])(`+)(?!`).{0,1000}?(?<!`)\1(?!`)/;
/** An `@` inside a word or a URL, as in an email address, imports nothing. */
const MENTION = /(?<![a-z\d/\\])@[\p{L}\p{N}_~./-]*[\p{L}\p{N}/]/u;
const SPAN_OR_MENTION = new RegExp(`${CODE_SPAN.source}|${MENTION.source}`, 'giu');

/** Backticks that no stray ones in `prose` can pair with. */
function freeMarks(prose: string): string {
  const strays = new Set(prose.replace(new RegExp(CODE_SPAN, 'g'), ' ').match(/`+/g));
  return ['`', '``', '```'].find((marks) => !strays.has(marks)) ?? '````';
}

function quoteInProse(prose: string): string {
  const marks = freeMarks(prose);
  return prose.replace(SPAN_OR_MENTION, (found: string, span: string | undefined, at: number) => {
    if (span !== undefined) return found;
    const before = prose[at - 1] === '`' ? ' ' : '';
    const after = /[`@]/.test(prose.charAt(at + found.length)) ? ' ' : '';
    return `${before}${marks}${found}${marks}${after}`;
  });
}

/** Puts each `@word` outside code in a code span, where Claude Code does not import it as a file. */
export function quoteMentions(markdown: string): string {
  if (!markdown.includes('@')) return markdown;
  return splitAtFences(markdown)
    .map(({ text, fence }) => (fence === undefined ? quoteInProse(text) : text))
    .join('');
}
