import { existsSync } from 'node:fs';
import { cp, mkdir, readFile, realpath, symlink, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Publication } from '../../schemas/public.ts';
import { PACKAGE_ROOT } from '../package-root.ts';

const SOURCES = [
  'site',
  'schemas',
  'daemon/capsule',
  'daemon/importers',
  'daemon/kits',
  'daemon/runtimes',
  'astro.config.mjs',
];

/**
 * Links each dependency from wherever it was installed: beside us, or hoisted above us. One link
 * each, rather than one to `node_modules`, also keeps Vite's cache out of the installation.
 */
async function linkDependencies(folder: string): Promise<void> {
  const manifestPath = join(PACKAGE_ROOT, 'package.json');
  const manifest: { dependencies: Record<string, string> } = JSON.parse(
    await readFile(manifestPath, 'utf8'),
  );
  const { resolve } = createRequire(manifestPath);
  for (const name of Object.keys(manifest.dependencies)) {
    const candidates = (resolve.paths(name) ?? []).map((modules) => join(modules, name));
    const installed = candidates.find((candidate) => existsSync(candidate));
    // If the site needs the missing package, Astro names it.
    if (!installed) continue;
    const link = join(folder, 'node_modules', name);
    await mkdir(dirname(link), { recursive: true });
    await symlink(await realpath(installed), link, 'junction');
  }
}

/** Makes the empty `folder` a whole Astro project: Astro cannot build inside `node_modules`. */
export async function writeAstroProject(
  folder: string,
  publications: Publication[],
): Promise<void> {
  for (const source of SOURCES) {
    await cp(join(PACKAGE_ROOT, source), join(folder, source), { recursive: true });
  }
  await linkDependencies(folder);
  // Without these two, Vite would obey any that it finds in the folders above.
  await writeFile(join(folder, 'package.json'), '{"type": "module"}');
  await writeFile(join(folder, 'tsconfig.json'), '{}');
  await writeFile(join(folder, 'publications.json'), JSON.stringify(publications));
}
