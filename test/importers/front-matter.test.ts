import matter from 'gray-matter';
import { expect, test } from 'vitest';
import { splitFrontMatter } from '../../daemon/importers/text/front-matter.ts';

const GAP = '\n'.repeat(1_000_000);

test.each([
  ['a plain fence', '---\n', 'a: 1\n', '---\n', '\nBody\n'],
  ['dots, and a language', '--- YML \n', 'a: 1\n', '... \n', 'Body\n---\nMore'],
  ['the end of the file', '---json\n', '{"a": 1}\n', '---', ''],
  ['lines that only start like a fence', '---\n', 'a: 1\n----\n--- b\n', '---\n', 'Body'],
  ['nothing', '---\n', '', '---\n', 'Body'],
  ['a million blank lines', '---\n', `a: 1${GAP}b: 2\n`, '---\n', 'Body'],
])('splits front matter with %s', (_name, opening, head, closing, body) => {
  expect(splitFrontMatter(opening + head + closing + body, 'a.md')).toMatchObject({ head, body });
});

test('reads the head with our YAML reader, and remembers no text', () => {
  const parse = (head) => splitFrontMatter(`---\n${head}\n---\n`, 'a.md').parse().document.toJS();
  expect(parse('at: 12:30')).toEqual({ at: '12:30' });
  expect(parse('# a comment')).toBeNull();
  expect(() => parse('a: 1\nb: c: d')).toThrow('a.md:3');
  expect(matter.cache).toEqual({});
});

test.each(['js', 'javascript', ' JS'])('never runs ---%s', (language) => {
  const text = `---${language}\n{ a: (globalThis.hasRun = true) }\n---\n`;
  expect(() => splitFrontMatter(text, 'a.md')).toThrow('code is never run');
  expect(globalThis.hasRun).toBeUndefined();
});
