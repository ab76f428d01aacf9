import type { Place, Role } from '../../schemas/capture.ts';
import type { Located } from '../../schemas/manifest.ts';
import { rulesOf } from './index.ts';

/** The role of any path in a version that has these places. */
export function rolesOf(places: Pick<Place, 'name' | 'mounts'>[]): (file: Located) => Role {
  const rules = new Map(places.map(({ name, mounts }) => [name, rulesOf(mounts)]));
  const common = rulesOf([]);
  return ({ place, path }) => (rules.get(place) ?? common).roleOf(path);
}
