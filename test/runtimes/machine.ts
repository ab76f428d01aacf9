import { isAnotherAgent, rulesOf, surveyFolder } from '../../daemon/runtimes/index.ts';

export const HOME = '/home/ada';

/** A machine that holds these files, each a path or a path with its text. `~` is the home. */
export function machineWith(files, env = {}, home = HOME) {
  const texts = new Map<string, string>(
    files
      .map((file) => (typeof file === 'string' ? [file, ''] : file))
      .map(([path, text]) => [path.replace(/^~/, home), text]),
  );
  const list = (folder) => {
    const prefix = folder === '/' ? '/' : `${folder}/`;
    const inside = [...texts.keys()].filter((path) => path.startsWith(prefix));
    return [...new Set(inside.map((path) => path.slice(prefix.length).split('/')[0]))];
  };
  return {
    home,
    env,
    list,
    read: (file) => texts.get(file),
    isFolder: (path) => list(path).length > 0,
    real: (path) => path,
  };
}

/** The role of each file under `root`, or why it or its folder is left out. */
export function walk(root, mounts, machine, folder = '') {
  const rules = rulesOf(mounts);
  const found = {};
  for (const name of machine.list(folder ? `${root}/${folder}` : root)) {
    const path = folder ? `${folder}/${name}` : name;
    const names = machine.list(`${root}/${path}`);
    const skip = rules.skipsFolder(path) ?? (isAnotherAgent(path, names, mounts) && 'agent');
    if (names.length === 0) found[path] = rules.skipsFile(path) ?? rules.roleOf(path);
    else if (skip) found[`${path}/`] = skip;
    else Object.assign(found, walk(root, mounts, machine, path));
  }
  return found;
}

/** Lays out the paths of `expected` in `root`, and gives what a capture would make of them. */
export function judge(root, expected, texts = {}) {
  const files = Object.keys(expected).map((path) => [
    `${root}/${path.endsWith('/') ? `${path}CLAUDE.md` : path}`,
    texts[path] ?? '',
  ]);
  const machine = machineWith(files);
  const survey = surveyFolder(root, machine);
  return survey && walk(root, survey.mounts, machine);
}

export function placesOf(survey) {
  return survey.places.map(({ root, isShared }) => `${root}${isShared ? ' (shared)' : ''}`);
}
