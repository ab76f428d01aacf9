import { toEscape } from '../capsule/printable.ts';

const PLAIN = /^[a-z][a-z\d ,.'-]*[a-z\d.]$/i;
const KEYWORD = /^(true|false|yes|no|on|off|null)$/i;

/** Some readers end front matter at the first `---`, even inside a quoted value. */
const MISREAD = /-(?=--)|[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g;

function toScalar(value: string): string {
  const isPlain = PLAIN.test(value) && !KEYWORD.test(value) && !value.includes('---');
  return isPlain ? value : JSON.stringify(value).replace(MISREAD, toEscape);
}

/** One line for each field, as runtimes that read front matter without a YAML parser need. */
export function writeFrontMatter(fields: Record<string, string>): string {
  const lines = Object.entries(fields).map(([key, value]) => `${key}: ${toScalar(value)}`);
  return ['---', ...lines, '---'].join('\n');
}
