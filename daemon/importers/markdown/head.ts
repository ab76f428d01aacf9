import * as z from 'zod';
import { CapsuleError } from '../../../schemas/error.ts';
import { toData } from '../text/yaml-data.ts';
import { parseYamlFile } from '../text/yaml-file.ts';

const Tools = z.union([z.string(), z.array(z.string())]).optional();

const Head = z.object({
  name: z.string().optional(),
  description: z.string().optional(),
  tools: Tools,
  'allowed-tools': Tools,
});
type Head = z.infer<typeof Head>;

/** Real front matter is far shorter, and the YAML parser is slow. */
const MAX_YAML_LENGTH = 64 * 1024;

/** A key starts a field, unless it is a speaker in the examples of a description. */
const FIELD_START = /^(?!(?:user|assistant|commentary):)(?=[a-z][\w-]*:(?:\s|$))/m;

function unquoted(value: string): string {
  const text = value.trim().replace(/^[>|][+-]?\n/, '');
  const lines = text.split('\n').map((line) => line.trim());
  return lines.join('\n').replace(/^(["'])(.*)\1$/s, '$2');
}

/** Takes each field as the text up to the next key, whatever colons and line breaks it has. */
function readLoosely(head: string): Head {
  const fields = head.split(FIELD_START);
  const read = (key: string): string | undefined => {
    const field = fields.find((text) => text.startsWith(`${key}:`));
    return field && unquoted(field.slice(key.length + 1));
  };
  return {
    name: read('name')?.split('\n')[0],
    description: read('description'),
    tools: read('tools'),
    'allowed-tools': read('allowed-tools'),
  };
}

function readStrictly(head: string): Head | undefined {
  try {
    return Head.safeParse(toData(parseYamlFile(head, 'front matter'), Head)).data;
  } catch (error) {
    if (error instanceof CapsuleError) return undefined;
    throw error;
  }
}

/** The known fields of front matter. Runtimes accept invalid YAML there, so this does. */
export function readHead(head: string): Head {
  return (head.length <= MAX_YAML_LENGTH && readStrictly(head)) || readLoosely(head);
}
