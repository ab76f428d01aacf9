import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  type Node,
  type Pair,
  parseDocument,
  visit,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { canonical, pairItems } from '../../capsule/diff.ts';
import { toYaml, WRITE_OPTIONS } from '../../capsule/yaml.ts';

/** With the failsafe schema every scalar is the text that was typed, so `007` is written back as it was. */
function read(text: string): Document {
  return parseDocument(text, { schema: 'failsafe', uniqueKeys: false });
}

function plain(node: unknown): unknown {
  return isNode(node) ? node.toJSON() : node;
}

function keyOf(pair: Pair): string {
  return String(plain(pair.key));
}

function isLeftBlank({ value }: Pair): boolean {
  return isScalar(value) && value.type === 'PLAIN' && /^(|~|null)$/.test(String(value.value));
}

function mergeMaps(old: YAMLMap, fresh: YAMLMap): void {
  const wanted = new Map(fresh.items.map((pair) => [keyOf(pair), pair]));
  old.items = old.items.filter((pair) => wanted.has(keyOf(pair)) || isLeftBlank(pair));
  for (const pair of old.items) {
    const match = wanted.get(keyOf(pair));
    if (match) pair.value = merge(pair.value, match.value);
    wanted.delete(keyOf(pair));
  }
  old.items.push(...wanted.values());
}

/** A comment follows its item when the item moves or is reworded. */
function mergeLists(old: YAMLSeq, fresh: YAMLSeq): void {
  const olds = old.items;
  const pairs = pairItems(olds.map(plain), fresh.items.map(plain));
  old.items = fresh.items.map((item, index) => merge(olds[pairs.get(index) ?? -1], item));
}

function merge(old: unknown, fresh: unknown): unknown {
  if (!isNode(old) || !isNode(fresh)) return fresh;
  if (!isAlias(old) && canonical(plain(old)) === canonical(plain(fresh))) return old;
  if (isMap(old) && isMap(fresh) && old.items.length > 0) mergeMaps(old, fresh);
  else if (isSeq(old) && isSeq(fresh) && old.items.length > 0) mergeLists(old, fresh);
  else
    return Object.assign(fresh, {
      comment: old.comment,
      commentBefore: old.commentBefore,
      spaceBefore: old.spaceBefore,
    });
  return old;
}

function commentsOf(document: Document): string[] {
  const comments: Node['comment'][] = [document.commentBefore];
  visit(document, {
    Node(_, node: Node): void {
      comments.push(node.commentBefore, node.comment);
    },
  });
  return [...comments, document.comment].flatMap((comment) => comment?.split('\n') ?? []);
}

/** `old` changed to hold `data`, with its comments, order, quoting and indents. */
export function mergeYaml(old: string, data: unknown): string {
  const document = read(old);
  const { contents } = document;
  const firstKey = isMap(contents) ? contents.items[0]?.key : undefined;
  document.contents = merge(contents, read(toYaml(data)).contents) as Node;
  // A file's opening comment is held by its first key, which may just have gone.
  if (
    isNode(firstKey) &&
    isMap(contents) &&
    contents.items[0]?.key !== firstKey &&
    firstKey.commentBefore
  ) {
    document.commentBefore = [document.commentBefore, firstKey.commentBefore]
      .filter(Boolean)
      .join('\n');
  }
  const indent = /^\w.*:\n(?:\s*#.*\n)*( +)\w/m.exec(old)?.[1]?.length ?? 2;
  const indentSeq = !/^( *)\w+:\n\1- /m.test(old);
  return document.toString({
    ...WRITE_OPTIONS,
    indent,
    indentSeq,
    flowCollectionPadding: /[[{] \S/.test(old),
  });
}

/** `data` written afresh, under all the comments of `old`. For what a merge cannot express. */
export function rewriteYaml(old: string, data: unknown): string {
  return (
    commentsOf(read(old))
      .map((comment) => `#${comment}\n`)
      .join('') + toYaml(data)
  );
}
