import type { Labelled } from './mask.ts';
import { isSecretName } from './names.ts';
import { looksRandom, standsForSecret } from './values.ts';

const NAME = [
  /(?:^|\s)--(?<flag>[\w-]{1,40})[= ]/,
  /[?&](?<query>[\w-]{1,40})=/,
  /(?:^|\s)(?<variable>[A-Z_]{3,60})=/,
  /(?:^|["'])(?<header>[\w-]{3,40}): ?(?:Bearer |Basic )?/,
]
  .map(({ source }) => source)
  .join('|');

/** The secrets inside one setting: `?token=…`, or a command's `--api-key …`. */
export function findParameters(setting: string): Labelled[] {
  const found: Labelled[] = [];
  if (!/[=: ]/.test(setting)) return found;
  const pattern = new RegExp(NAME, 'g');
  for (let match = pattern.exec(setting); match; match = pattern.exec(setting)) {
    const { flag, query, variable, header } = match.groups ?? {};
    const label = flag ?? query ?? variable ?? header ?? '';
    if (!isSecretName(label) && !/^(?:key|sig|signature)$/.test(query ?? '')) continue;
    const start = pattern.lastIndex;
    const value = /^[^\s"'&#\\)]*/.exec(setting.slice(start))?.[0] ?? '';
    pattern.lastIndex += value.length;
    const isSentence =
      query === undefined && variable === undefined && /^[a-z]+[.,]?$/i.test(value);
    if (value.length < 4 || value.startsWith('-') || isSentence || standsForSecret(value)) continue;
    found.push({ label, start, end: start + value.length });
  }
  return found;
}

/** A webhook or a hosted MCP server has no other lock than a random part of its address. */
export function findSecretSegments(url: string): Labelled[] {
  if (!/^https?:\/\/\S{1,2000}$/.test(url)) return [];
  return [...url.matchAll(/(?<=\/)[\w=-]{24,}(?=[/?]|$)/g)]
    .filter(([segment]) => looksRandom(segment))
    .map(({ 0: segment, index }) => ({ label: 'url', start: index, end: index + segment.length }));
}
