import { isMap } from 'yaml';
import { Capsule, parseCapsule } from '../../../schemas/capsule.ts';
import { CapsuleError, invalid } from '../../../schemas/error.ts';
import { FlatCapsule, isFlatCapsule, parseFlatCapsule } from '../../../schemas/flat.ts';
import { isRecord } from '../../../schemas/parse.ts';
import { assertSize, type Draft, MIB, type SourceFile } from '../format.ts';
import { toData } from '../text/yaml-data.ts';
import type { YamlFile } from '../text/yaml-file.ts';
import { locateInYaml } from './locate.ts';
import { isCapsuleFile, parseCapsuleParts } from './parts.ts';

/** Twice the largest capsule of any built-in plan, which leaves room for comments and indents. */
const MAX_BYTES = 2 * MIB;

const SHAPE_HINT = 'A capsule needs meta.agent_name, meta.self_summary and recovery.instructions.';

function topKeys({ document, file }: YamlFile): Record<string, unknown> {
  if (!isMap(document.contents)) {
    const message = document.contents ? 'is not a capsule: it has no keys' : 'is empty';
    throw invalid([{ file, line: 1, path: '', message }], SHAPE_HINT);
  }
  const keys = document.contents.items.map((pair) => pair.key);
  return Object.fromEntries(keys.map((key) => [String(key), true]));
}

/** Puts the body where the summary is missing, and says whether it did. */
function fillSummary(data: Record<string, unknown>, isFlat: boolean, body: string): boolean {
  const holder = isFlat ? data : data.meta;
  const key = data.capsule_type === 'work' ? 'work_summary' : 'self_summary';
  if (!isRecord(holder) || holder[key] !== undefined) return false;
  holder[key] = body;
  return true;
}

function withNote(capsule: Capsule, content: string): Capsule {
  const items = [...(capsule.notes?.items ?? []), { content }];
  return { ...capsule, notes: { ...capsule.notes, items } };
}

function toCapsule(yaml: YamlFile, isFlat: boolean, body: string): Capsule {
  const data = toData(yaml, isFlat ? FlatCapsule : Capsule) as Record<string, unknown>;
  const needsNote = body !== '' && !fillSummary(data, isFlat, body);
  try {
    const capsule = isFlat ? parseFlatCapsule(data) : parseCapsule(data);
    return needsNote ? withNote(capsule, body) : capsule;
  } catch (error) {
    if (!(error instanceof CapsuleError) || !error.details.issues) throw error;
    const hint = isFlat || 'meta' in data ? error.details.hint : SHAPE_HINT;
    const issues = locateInYaml(error.details.issues, yaml);
    const firstLine = yaml.lineOf(yaml.document.contents?.range[0] ?? 0);
    throw invalid(
      issues.map((issue) => ({ line: firstLine, ...issue })),
      hint,
    );
  }
}

/** A capsule as YAML, JSON, or Markdown with front matter; in sections or in the flat form. */
export async function readCapsuleFile(file: Omit<SourceFile, 'data'>): Promise<Draft | undefined> {
  assertSize(file.label, file.bytes.length, MAX_BYTES, 'Keep long texts in a workspace folder.');
  const text = await file.text();
  if (!isCapsuleFile(text, file.label)) return undefined;
  const { yaml, body } = parseCapsuleParts(text, file.label);
  const isFlat = isFlatCapsule(topKeys(yaml));
  return {
    format: 'capsule',
    capsule: toCapsule(yaml, isFlat, body),
    files: undefined,
    needs_review: [],
    dropped: [],
    snapshot_type: isFlat ? 'import' : 'checkpoint',
  };
}
