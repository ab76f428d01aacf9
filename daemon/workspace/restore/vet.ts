import { MAIN } from '../../../schemas/capture.ts';
import { pathProblem } from '../../../schemas/files.ts';
import { Capture, FileEntry, type Inventory } from '../../../schemas/manifest.ts';

export interface Vetted<Stored> {
  inventory: Stored;
  warnings: string[];
}

function isSound(capture: Capture): boolean {
  const names = new Set(Capture.safeParse(capture).data?.places.map(({ name }) => name));
  return [...names][0] === MAIN && names.size === capture.places.length;
}

/**
 * A version less what the API would have refused. Git can write anything into a vault, and one
 * bad entry is no reason to withhold the rest.
 */
export function vetInventory<Stored extends Inventory>(stored: Stored): Vetted<Stored> {
  const warnings: string[] = [];
  const isDamaged = stored.capture !== null && !isSound(stored.capture);
  if (isDamaged) {
    warnings.push("The version's capture.json is not valid. Only its main folder is restored.");
  }
  const files = stored.files.flatMap((file) => {
    const problem = pathProblem(file.path);
    if (problem) warnings.push(`${file.path} is not restored: its path ${problem}.`);
    if (problem || (isDamaged && file.place !== MAIN)) return [];
    return { ...file, mode: FileEntry.shape.mode.safeParse(file.mode).data };
  });
  return { inventory: { ...stored, capture: isDamaged ? null : stored.capture, files }, warnings };
}
