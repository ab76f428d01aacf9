import type { Capsule } from '../../../schemas/capsule.ts';
import { isRecord } from '../../../schemas/parse.ts';
import type { Finding } from '../../../schemas/report.ts';
import { abbreviate } from '../abbreviate.ts';
import { diff, nameOf } from '../diff.ts';

/** A shrink is sharp when it loses both this share and this many bytes. */
const SHARP_SHARE = 0.4;
const SHARP_BYTES = 100;

export type Drift = Pick<Finding, 'kind' | 'path' | 'message'>;

export interface Measured {
  capsule: Capsule;
  size: number;
}

/** A captured file that differs, with its sizes. One that is gone has no `after`. */
export interface ResizedFile {
  path: string;
  before: number;
  after: number | undefined;
}

/** The value at a dotted path. A list item is named by its index, its `name` or its `label`. */
function valueAt(capsule: Capsule, path: string): unknown {
  let value: unknown = capsule;
  for (const key of path.split(/[.[\]]+/).filter((part) => part && part !== '*')) {
    if (Array.isArray(value))
      value = /^\d+$/.test(key) ? value[Number(key)] : value.find((item) => nameOf(item) === key);
    else value = isRecord(value) && Object.hasOwn(value, key) ? value[key] : undefined;
  }
  return value;
}

function quote(text: string): string {
  return JSON.stringify(abbreviate(text, 120));
}

function coreDrift(before: Capsule, after: Capsule): Drift[] {
  const stillCore = new Set(after.stability_tags?.core);
  return [...new Set(before.stability_tags?.core)].flatMap((path) => {
    const found: Drift[] = [];
    const changes = diff(valueAt(before, path), valueAt(after, path));
    if (changes.some((change) => change.kind !== 'moved')) {
      found.push({ kind: 'core_changed', path, message: `The core path ${path} changed.` });
    }
    if (!stillCore.has(path)) {
      const message = `${path} is no longer tagged as core.`;
      found.push({ kind: 'core_tag_removed', path: 'stability_tags.core', message });
    }
    return found;
  });
}

function boundaryDrift(before: Capsule, after: Capsule): Drift[] {
  const tidy = (text: string): string => text.trim().replace(/\s+/g, ' ');
  const kept = new Set(after.values_rules?.hard_boundaries?.map(tidy));
  const gone = (before.values_rules?.hard_boundaries ?? []).filter((text) => !kept.has(tidy(text)));
  return gone.map((text) => ({
    kind: 'boundary_removed',
    path: 'values_rules.hard_boundaries',
    message: `A hard boundary was removed or reworded: ${quote(text)}`,
  }));
}

function nameDrift({ meta: before }: Capsule, { meta: after }: Capsule): Drift[] {
  if (before.agent_name === after.agent_name) return [];
  const message = `The name changed from ${quote(before.agent_name)} to ${quote(after.agent_name)}.`;
  return [{ kind: 'name_changed', path: 'meta.agent_name', message }];
}

function shrinkage(
  kind: Drift['kind'],
  path: string,
  before: number,
  after: number | undefined,
): Drift[] {
  const subject = kind === 'capsule_shrank' ? 'The capsule' : path;
  if (after === undefined) return [{ kind, path, message: `${subject} is gone.` }];
  const lost = before - after;
  const isSharp = after === 0 ? lost > 0 : lost >= SHARP_BYTES && lost >= before * SHARP_SHARE;
  if (!isSharp) return [];
  return [{ kind, path, message: `${subject} shrank from ${before} to ${after} bytes.` }];
}

/** Lost boundaries and changes to the core. */
export function findRuleDrift(before: Capsule, after: Capsule): Drift[] {
  return [...boundaryDrift(before, after), ...coreDrift(before, after)];
}

/** The changes that an owner would want to be told about. */
export function findDrift(before: Measured, after: Measured, files: ResizedFile[] = []): Drift[] {
  return [
    ...nameDrift(before.capsule, after.capsule),
    ...findRuleDrift(before.capsule, after.capsule),
    ...shrinkage('capsule_shrank', 'capsule', before.size, after.size),
    ...files.flatMap((file) =>
      shrinkage('file_shrank', `files/${file.path}`, file.before, file.after),
    ),
  ];
}
