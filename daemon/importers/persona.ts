import { isRecord } from '../../schemas/parse.ts';
import { dataExcerpts } from './agent-config/excerpts.ts';
import { withhold } from './agent-config/withheld.ts';
import { assemble } from './assemble.ts';
import type { Draft, ImportOptions, SourceFile } from './format.ts';
import { captureFile } from './single-file.ts';

const OWN_KEYS = [
  'personal_background',
  'language_style',
  'knowledge_domains',
  'interaction_samples',
];
const SHARED_KEYS = ['id', 'name', 'description', 'system_prompt'];

function isPersona(keys: string[]): boolean {
  if (keys.some((key) => OWN_KEYS.includes(key))) return true;
  const isMinimal = keys.every((key) => SHARED_KEYS.includes(key));
  return isMinimal && keys.includes('name') && keys.includes('system_prompt');
}

/** A persona profile: a name, a background, a style, what it knows and how it talks. */
export async function readPersonaFile(
  file: SourceFile,
  options: ImportOptions,
): Promise<Draft | undefined> {
  const data = await file.data();
  if (!isRecord(data) || !isPersona(Object.keys(data))) return undefined;
  const { kept, dropped } = withhold(data);
  return {
    format: 'persona',
    ...assemble(dataExcerpts(Object.entries(kept), file.label), file.name, options),
    files: dropped.length > 0 ? [] : captureFile(file),
    dropped,
    snapshot_type: 'import',
  };
}
