import {
  type Alias,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  type Node,
  type Scalar,
  visit,
  type YAMLMap,
} from 'yaml';
import * as z from 'zod';
import { type CapsuleError, invalid } from '../../../schemas/error.ts';
import { formatPath, isRecord, MAX_DEPTH } from '../../../schemas/parse.ts';
import type { YamlFile } from './yaml-file.ts';

/** How much aliases may add to a file, in characters. Each value counts as a few more. */
const MAX_EXPANSION = 1_000_000;
const VALUE_COST = 16;

/** The schemas that a value may match. Empty where the schema says nothing about it. */
type Expected = z.core.$ZodType[];

function alternatives(schema: z.core.$ZodType | undefined): Expected {
  if (schema instanceof z.ZodOptional) return alternatives(schema.unwrap());
  if (schema instanceof z.ZodUnion) return schema.options.flatMap(alternatives);
  return schema === undefined || schema instanceof z.ZodUnknown ? [] : [schema];
}

function expectedField(expected: Expected, key: string): Expected {
  const object = expected.find((schema) => schema instanceof z.ZodObject);
  return object && Object.hasOwn(object.shape, key) ? alternatives(object.shape[key]) : [];
}

function expectedItem(expected: Expected): Expected {
  return alternatives(expected.find((schema) => schema instanceof z.ZodArray)?.element);
}

function isAbsent(value: unknown, expected: Expected): boolean {
  if (value !== null || expected.length === 0) return false;
  return !expected.some((schema) => schema instanceof z.ZodNullable);
}

function readScalar({ value, source }: Scalar, expected: Expected): unknown {
  if (value === null || typeof value === 'string') return value;
  if (typeof value !== 'number' && typeof value !== 'boolean') return source;
  const takesText = expected.some((schema) => schema instanceof z.ZodString);
  const takesNumber = expected.some((schema) => schema instanceof z.ZodNumber);
  return takesText && !(takesNumber && typeof value === 'number') ? source : value;
}

/** In one pass: the library searches the whole document for each alias. */
function resolveAliases({ document }: YamlFile): Map<Alias, Node | undefined> {
  const anchors = new Map<string, Node>();
  const targets = new Map<Alias, Node | undefined>();
  visit(document, {
    Node(_key, node) {
      if (isAlias(node)) targets.set(node, anchors.get(node.source));
      else if (node.anchor) anchors.set(node.anchor, node);
    },
  });
  return targets;
}

class DataReader {
  private readonly yaml: YamlFile;
  private readonly path: PropertyKey[] = [];
  private targets: Map<Alias, Node | undefined> | undefined;
  private openAliases = 0;
  private expansion = 0;

  constructor(yaml: YamlFile) {
    this.yaml = yaml;
  }

  read(node: unknown, expected: Expected): unknown {
    if (!isNode(node)) return null;
    if (this.openAliases > 0) this.charge(node);
    if (isAlias(node)) return this.readAlias(node, expected);
    if (isScalar(node)) return readScalar(node, expected);
    if (this.path.length >= MAX_DEPTH) {
      throw this.refuse(node, `is nested more than ${MAX_DEPTH} levels deep; flatten it`);
    }
    if (isMap(node)) return this.readMap(node, expected);
    const item = expectedItem(expected);
    const values = isSeq(node) ? node.items.map((each, at) => this.readAt(at, each, item)) : [];
    return values.filter((value) => !isAbsent(value, item));
  }

  private readAt(key: PropertyKey, node: unknown, expected: Expected): unknown {
    this.path.push(key);
    const value = this.read(node, expected);
    this.path.pop();
    return value;
  }

  private readMap(map: YAMLMap, expected: Expected): Record<string, unknown> {
    const fields = new Map<string, unknown>();
    const seen = new Set<string>();
    for (const { key, value } of map.items) {
      if (!isScalar(key)) throw this.refuse(map, 'has a key that is not text; quote any {{…}}');
      if (this.openAliases > 0) this.charge(key);
      const name = key.source ?? String(key.value);
      if (name === '<<' && key.type === 'PLAIN') {
        const merged = this.readMerge(key, value, expected);
        for (const entry of merged) if (!fields.has(entry[0])) fields.set(...entry);
        continue;
      }
      if (seen.has(name)) throw this.refuse(key, 'is given twice; keep one', name);
      seen.add(name);
      fields.set(name, this.readAt(name, value, expectedField(expected, name)));
    }
    const present = [...fields].filter(([name, v]) => !isAbsent(v, expectedField(expected, name)));
    return Object.fromEntries(present);
  }

  private readMerge(key: Node, value: unknown, expected: Expected): [string, unknown][] {
    return (isSeq(value) ? value.items : [value]).flatMap((node) => {
      const merged = this.readAt('<<', node, expected);
      if (!isRecord(merged)) throw this.refuse(key, 'can only merge an object', '<<');
      return Object.entries(merged);
    });
  }

  private readAlias(alias: Alias, expected: Expected): unknown {
    this.targets ??= resolveAliases(this.yaml);
    const target = this.targets.get(alias);
    if (!target) throw this.refuse(alias, 'starts with *, which YAML takes for an alias; quote it');
    this.openAliases++;
    const value = this.read(target, expected);
    this.openAliases--;
    return value;
  }

  private charge(node: Node): void {
    this.expansion += VALUE_COST + (isScalar(node) ? (node.source?.length ?? 0) : 0);
    if (this.expansion <= MAX_EXPANSION) return;
    throw this.refuse(node, 'has YAML aliases that expand too far; write the values out');
  }

  private refuse(node: Node, message: string, key?: string): CapsuleError {
    const path = formatPath(key === undefined ? this.path : [...this.path, key]);
    const line = this.yaml.lineOf(node.range?.[0] ?? 0);
    return invalid([{ file: this.yaml.file, line, path, message }]);
  }
}

/**
 * The file's data, read as its author meant it. Where `schema` wants text, `007` and `1.10` stay
 * as typed, and a `null` in a field that it knows means absent. The data is not validated.
 */
export function toData(yaml: YamlFile, schema: z.ZodType): unknown {
  return new DataReader(yaml).read(yaml.document.contents, alternatives(schema));
}
