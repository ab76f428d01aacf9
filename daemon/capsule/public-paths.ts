import * as z from 'zod';
import { PartialCapsule, SECTION_NAMES } from '../../schemas/capsule.ts';
import { isRecord } from '../../schemas/parse.ts';
import { nameOf } from './diff.ts';

// Core tags and `changed_sections` are paths, and a path names a list's item by its label.

const SECTIONS: readonly string[] = SECTION_NAMES;

function keysOf(path: string): string[] {
  return path.split(/[.[\]]+/).filter((key) => key && key !== '*');
}

/** The first keys of a path, as far as they are the format's own words or indexes. */
function formatKeys(schema: z.core.$ZodType, keys: string[]): string[] {
  const [key, ...rest] = keys;
  if (key === undefined) return [];
  if (schema instanceof z.ZodOptional) return formatKeys(schema.unwrap(), keys);
  if (schema instanceof z.ZodArray) {
    return /^\d+$/.test(key) ? [key, ...formatKeys(schema.element, rest)] : [];
  }
  const isKnown = schema instanceof z.ZodObject && Object.hasOwn(schema.shape, key);
  return isKnown ? [key, ...formatKeys(schema.shape[key], rest)] : [];
}

function leadsSomewhere(root: unknown, keys: string[]): boolean {
  let value = root;
  for (const key of keys) {
    if (Array.isArray(value)) {
      value = value.find((item, index) => [nameOf(item), item, String(index)].includes(key));
    } else value = isRecord(value) && Object.hasOwn(value, key) ? value[key] : undefined;
  }
  return value !== undefined;
}

function labelsIn(value: unknown): string[] {
  if (typeof value !== 'object' || value === null) return [];
  const label = nameOf(value)?.trim().toLowerCase();
  return [...(label ? [label] : []), ...Object.values(value).flatMap(labelsIn)];
}

/** Takes out of `projection` the paths that name something of `capsule` which it does not show. */
export function dropPrivatePaths(projection: PartialCapsule, capsule: PartialCapsule): void {
  const { stability_tags: tags, evolution_notes: notes } = projection;
  if (!tags && !notes?.changed_sections) return;
  const hidden = new Set(
    SECTION_NAMES.flatMap((name) => (projection[name] ? [] : labelsIn(capsule[name]))),
  );
  const isPublic = (path: string): boolean => {
    const keys = keysOf(path);
    if (formatKeys(PartialCapsule, keys).length === keys.length) return true;
    if (leadsSomewhere(projection, keys)) return true;
    // What is not a path is a plain word, such as "tone", unless it is a hidden item's label.
    const [first = ''] = path.trim().split(/[^\p{L}\p{N}_]/u);
    const isPath = SECTIONS.includes(first) || Object.hasOwn(capsule, first) || keys.length > 1;
    const parts = [path, ...path.split(/[:/>]/)];
    return !isPath && !parts.some((part) => hidden.has(part.trim().toLowerCase()));
  };
  if (tags?.core) tags.core = tags.core.filter(isPublic);
  if (tags?.experimental) tags.experimental = tags.experimental.filter(isPublic);
  if (notes?.changed_sections) {
    // That a section changed is still true, and may be said, without the item's label.
    const paths = notes.changed_sections.map((path) =>
      isPublic(path) ? path : formatKeys(PartialCapsule, keysOf(path)).join('.'),
    );
    notes.changed_sections = [...new Set(paths.filter(Boolean))];
  }
}
