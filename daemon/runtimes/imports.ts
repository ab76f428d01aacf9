import { splitAtFences } from '../capsule/prose-fences.ts';

/** Its length is bounded, so that a line full of stray backticks cannot take quadratic time. */
const CODE_SPANS = /(?<![`\\])(`+)(?!`).{0,1000}?(?<!`)\1(?!`)/g;
/** An `@` inside a word or a URL, as in an email address, imports nothing. */
const IMPORT = /(?<=^|[\s(*_>])@([\p{L}\p{N}_~./](?:\\ |[^\s\\]){0,1024})/gu;
const FRAGMENT = /#.*/;
const CLOSING_MARKS = /[.,;:!?)\]*_"']+$/;

/** The `@path` mentions outside code, each once. One may well name no file. */
export function importsIn(markdown: string): string[] {
  if (!markdown.includes('@')) return [];
  const paths = splitAtFences(markdown.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n'))
    .filter(({ fence }) => fence === undefined)
    .flatMap(({ text }) => [...text.replace(CODE_SPANS, ' ').matchAll(IMPORT)])
    .map(([, path = '']) => path.replace(FRAGMENT, '').replace(CLOSING_MARKS, ''))
    .map((path) => path.replaceAll('\\ ', ' '));
  return [...new Set(paths)].filter((path) => path !== '');
}
