import { isMap, isNode, isScalar, isSeq } from 'yaml';
import { CapsuleError, type Issue } from '../../../schemas/error.ts';
import type { YamlFile } from '../text/yaml-file.ts';
import { parseCapsuleParts } from './parts.ts';

/** Where a flat capsule keeps what is reported under a section's path. */
const FLAT_KEYS: [path: string, key: string][] = [
  ['meta.', ''],
  ['communication_style.preferences', 'preferences'],
  ['values_rules.hard_boundaries', 'boundaries'],
  ['relationship_model.anchors', 'relationship_anchors'],
  ['goals_intentions.unfinished', 'unfinished_intentions'],
  ['memory_anchors.identity_anchors', 'origin'],
  ['memory_anchors.event_anchors', 'core_memories'],
  ['evolution_notes.drift', 'personality_drift'],
  ['recovery.instructions', 'recovery_instructions'],
];

/** Where `path` is written under `node`; for a missing field, where its nearest parent is. */
function offsetOf(node: unknown, path: string): number | undefined {
  const index = /^\[(\d+)\]\.?/.exec(path);
  if (isSeq(node) && index) {
    const item = node.items[Number(index[1])];
    if (!isNode(item)) return undefined;
    return offsetOf(item, path.slice(index[0].length)) ?? item.range?.[0];
  }
  if (!isMap(node)) return undefined;
  // Keys are matched whole, since a key may itself hold a dot.
  for (const { key, value } of node.items) {
    if (!isScalar(key) || !key.source || !path.startsWith(key.source)) continue;
    const rest = path.slice(key.source.length);
    if (/^($|[.[])/.test(rest)) return offsetOf(value, rest.replace(/^\./, '')) ?? key.range?.[0];
  }
  return undefined;
}

function lineOfPath({ document, lineOf }: YamlFile, reported: string): number | undefined {
  // The daemon reports paths from the request, which holds the capsule under `capsule`.
  const path = reported.replace(/^capsule\./, '');
  const flat = FLAT_KEYS.find(([prefix]) => path.startsWith(prefix));
  const offset =
    offsetOf(document.contents, path) ??
    (flat && offsetOf(document.contents, flat[1] + path.slice(flat[0].length)));
  return offset === undefined ? undefined : lineOf(offset);
}

export function locateInYaml(issues: Issue[], yaml: YamlFile): Issue[] {
  return issues.map((issue) => {
    if (issue.file !== undefined) return issue;
    const line = lineOfPath(yaml, issue.path);
    return { ...issue, file: yaml.file, ...(line && { line }) };
  });
}

/** Adds to each issue or warning its place in the capsule file whose decoded text is `text`. */
export function locateIssues(issues: Issue[], file: string, text: string): Issue[] {
  if (issues.length === 0) return issues;
  try {
    return locateInYaml(issues, parseCapsuleParts(text, file).yaml);
  } catch (error) {
    if (!(error instanceof CapsuleError)) throw error;
    return issues.map((issue) => ({ file, ...issue }));
  }
}
