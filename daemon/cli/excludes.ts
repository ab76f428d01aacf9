import fs from 'node:fs';
import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { ReadSource } from '../workspace/source.ts';

/** Patterns are relative to the workspace, but tab completion gives them from the current folder. */
export function relativeTo(folder: string, patterns: string[] = []): string[] {
  return patterns.map((pattern) => {
    const inside = relative(folder, resolve(pattern));
    const isFromOutside =
      inside !== '' &&
      !inside.startsWith('..') &&
      !isAbsolute(inside) &&
      !fs.existsSync(join(folder, pattern));
    return isFromOutside ? inside.replaceAll(sep, '/') : pattern;
  });
}

/** A pattern that leaves nothing out is usually a slip, and the file that it meant is being saved. */
export async function unmatched(patterns: string[], { skipped }: ReadSource): Promise<string[]> {
  if (patterns.length === 0) return [];
  const { default: picomatch } = await import('picomatch');
  const paths = skipped.map(({ path }) => path.replace(/\/$/, ''));
  const names = [...paths, ...paths.map((path) => path.slice(path.lastIndexOf('/') + 1))];
  return patterns.filter(
    (pattern) =>
      !names.some((name) =>
        picomatch.isMatch(name, pattern.replace(/(.)\/$/, '$1'), { dot: true }),
      ),
  );
}
