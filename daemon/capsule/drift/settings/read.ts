import JSON5 from 'json5';
import { parse as parseToml } from 'smol-toml';
import { parse as parseYaml } from 'yaml';
import { isRecord } from '../../../../schemas/parse.ts';
import { canonical } from '../../diff.ts';
import { hasTooManyYamlItems } from '../../yaml-items.ts';

/** Settings by dotted key. A list of plain values is one value. */
export type Settings = Map<string, unknown>;

const MAX_DEPTH = 12;
const MAX_ITEMS = 250_000;

const DECISIONS: Record<string, 'allow' | 'ask' | 'deny'> = {
  allow: 'allow',
  prompt: 'ask',
  ask_user: 'ask',
  forbidden: 'deny',
  deny: 'deny',
};

/** Rules that each carry a decision, as the three lists that other runtimes keep. */
function asPermissions(rules: [subject: string, decision: string][]): object {
  const listOf = (wanted: string): string[] =>
    rules.filter(([, decision]) => DECISIONS[decision] === wanted).map(([subject]) => subject);
  return { permissions: { allow: listOf('allow'), ask: listOf('ask'), deny: listOf('deny') } };
}

/** Codex's `prefix_rule(pattern = ["git", "push"], decision = "prompt")`, which allows by default. */
function readPrefixRules(text: string): object {
  const calls = text.replace(/^[ \t]*#.*$/gm, '').split(/\bprefix_rule\s*\(/);
  return asPermissions(
    calls.slice(1).map((call) => {
      const pattern = /\[(?:[^[\]]|\[[^[\]]*\])*\]/.exec(
        call.replace(/^[\s\S]*?\bpattern\s*=/, ''),
      );
      const words = pattern?.[0].match(/"[^"]*"|'[^']*'/g) ?? [];
      const decision = /\bdecision\s*=\s*["'](\w+)/.exec(call)?.[1] ?? 'allow';
      return [`${words.map((word) => word.slice(1, -1)).join(' ')} *`, decision];
    }),
  );
}

/** Gemini CLI's `[[rule]]` tables. */
function readPolicies(text: string): object {
  const { rule } = parseToml(text);
  const rules: unknown[] = Array.isArray(rule) ? rule : [];
  return asPermissions(
    rules.filter(isRecord).map((one) => {
      const { mcpName, toolName = '*', commandPrefix, commandRegex, argsPattern, modes } = one;
      const parts = [mcpName, toolName, commandPrefix, commandRegex, argsPattern, modes];
      return [parts.flat().filter(Boolean).join(' '), String(one.decision)];
    }),
  );
}

function parse(path: string, text: string): unknown {
  if (/\.rules$/i.test(path)) return readPrefixRules(text);
  if (/\/policies\/.*\.toml$/i.test(path)) return readPolicies(text);
  if (/\.toml$/i.test(path)) return parseToml(text);
  if (/\.ya?ml$/i.test(path)) return parseYaml(text, { uniqueKeys: false, logLevel: 'error' });
  return JSON5.parse(text);
}

function flatten(value: unknown, keys: string[], settings: Settings): void {
  if (keys.length > MAX_DEPTH) return;
  const hasId = (item: unknown): item is { id: unknown } =>
    isRecord(item) && 'id' in item && !('pattern' in item);
  if (isRecord(value)) {
    for (const [key, child] of Object.entries(value)) flatten(child, [...keys, key], settings);
  } else if (Array.isArray(value) && value.length > 0 && value.every(hasId)) {
    for (const item of value) flatten(item, [...keys, String(item.id)], settings);
  } else if (value !== null) {
    settings.set(keys.join('.'), value);
  }
}

/** Marks inside strings count too: JSON5 and TOML have too many ways to quote for a quick scan. */
export function hasTooManySettings(path: string, text: string): boolean {
  if (/\.ya?ml$/i.test(path)) return hasTooManyYamlItems(text);
  const marks = /[,=[{]/g;
  let items = 0;
  while (items <= MAX_ITEMS && marks.test(text)) items++;
  return items > MAX_ITEMS;
}

/** Nothing, if the text does not parse or has too many items to try. */
export function readSettings(path: string, text: string): Settings | undefined {
  const settings: Settings = new Map();
  if (text.trim() === '') return settings;
  if (hasTooManySettings(path, text)) return undefined;
  try {
    flatten(parse(path, text), [], settings);
  } catch {
    return undefined;
  }
  return settings;
}

/** The entries of a list. A single value is a list of one. */
export function itemsOf(value: unknown): string[] {
  return [value ?? []].flat().map((item: unknown) => {
    if (isRecord(item)) return typeof item.pattern === 'string' ? item.pattern : canonical(item);
    return String(item);
  });
}
