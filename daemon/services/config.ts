import { join } from 'node:path';
import { Config } from '../../schemas/config.ts';
import { CapsuleError, invalid } from '../../schemas/error.ts';
import { parse } from '../../schemas/parse.ts';
import { locateInYaml } from '../importers/capsule/locate.ts';
import { decodeText } from '../importers/text/decode.ts';
import { toData } from '../importers/text/yaml-data.ts';
import { parseYamlFile } from '../importers/text/yaml-file.ts';
import { readIfPresent } from '../vault/disk.ts';

/** The home's `config.yaml`, or the defaults if it has none. */
export async function readConfig(home: string): Promise<Config> {
  const file = join(home, 'config.yaml');
  const bytes = readIfPresent(file);
  if (!bytes) return parse(Config, {});
  const yaml = parseYamlFile(await decodeText(bytes, file), file);
  try {
    // A key that is left blank, as when its lines are commented out, is absent.
    const json = JSON.stringify(toData(yaml, Config) ?? {}, (_, value) => value ?? undefined);
    return parse(Config, JSON.parse(json));
  } catch (error) {
    if (!(error instanceof CapsuleError)) throw error;
    throw invalid(locateInYaml(error.details.issues ?? [], yaml));
  }
}
