import { invalid } from '../../../schemas/error.ts';
import type { ImportOptions } from '../format.ts';
import { type Data, wordsOf } from './values.ts';

export interface Candidate {
  name: string;
  agent: Data;
}

const MAX_NAMED = 10;

function namesOf(candidates: Candidate[]): string {
  const names = candidates.slice(0, MAX_NAMED).map(({ name }) => name || 'one with no name');
  const more = candidates.length - names.length;
  return names.join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** Of the agents in one file, the first, unless the options name another. */
export function chooseAgent(
  candidates: Candidate[],
  file: string,
  options: ImportOptions,
): Candidate & { dropped: string[] } {
  const wanted = candidates.length > 1 ? options.agent : undefined;
  const chosen = wanted
    ? (candidates.find(({ name }) => name === wanted) ??
      candidates.find(({ name }) => wordsOf(name) === wordsOf(wanted)))
    : candidates[0];
  if (!chosen) {
    const message = wanted ? `has no agent named ${JSON.stringify(wanted)}` : 'holds no agent';
    throw invalid([{ file, path: '', message }], wanted && `It has: ${namesOf(candidates)}.`);
  }
  const others = candidates.filter((candidate) => candidate !== chosen);
  const sentence = `other agents (${namesOf(others)}): one is imported at a time; choose it with --agent`;
  return { ...chosen, dropped: others.length > 0 ? [sentence] : [] };
}
