import type { Notice } from '../../../schemas/report.ts';
import { digestOf } from '../digest.ts';
import { baseName } from './changes.ts';
import type { LoadedFile } from './side.ts';

type Files = ReadonlyMap<string, Pick<LoadedFile, 'role' | 'digest' | 'shown'>>;

/** A folder with a `SKILL.md` and all under it, or a single file such as a command or a hook. */
export interface Skill {
  name: string;
  /** In the tree. */
  path: string;
  /** Of its files' inner paths and digests, so that it is the same wherever the skill lies. */
  digest: string;
}

const SKILL_FILE = /\/skill\.md$/i;

/** The nearest folder around `path` that is a skill. */
function folderOf(path: string, folders: Set<string>): string | undefined {
  for (let end = path.lastIndexOf('/'); end > 0; end = path.lastIndexOf('/', end - 1)) {
    if (folders.has(path.slice(0, end))) return path.slice(0, end);
  }
  return undefined;
}

export function skillsOf(files: Files): Skill[] {
  const own = [...files].filter(([, { role }]) => role === 'skills');
  const folders = new Set(
    own.filter(([path]) => SKILL_FILE.test(path)).map(([path]) => path.replace(SKILL_FILE, '')),
  );
  const skills = new Map<string, { name: string; lines: string[] }>();
  for (const [path, { digest, shown }] of own) {
    const root = folderOf(path, folders) ?? path;
    const inner = path.slice(root.length);
    // A main folder that is itself a skill has no name in the tree.
    const name = baseName(shown.slice(0, shown.length - inner.length));
    const skill = skills.get(root) ?? { name: root === 'files' ? 'SKILL.md' : name, lines: [] };
    skill.lines.push(`${inner}\0${digest}\n`);
    skills.set(root, skill);
  }
  return [...skills]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([path, { name, lines }]) => ({
      name,
      path,
      digest: digestOf(Buffer.from(lines.sort().join(''))),
    }));
}

export function skillNotices(before: Files, after: Files): Notice[] {
  const old = new Map(skillsOf(before).map((skill) => [skill.path, skill]));
  const notices: Notice[] = [];
  for (const { name, path, digest } of skillsOf(after)) {
    const was = old.get(path);
    old.delete(path);
    if (!was) notices.push({ kind: 'skill_added', path, message: `The skill ${name} is new.` });
    else if (was.digest !== digest) {
      notices.push({ kind: 'skill_changed', path, message: `The skill ${name} changed.` });
    }
  }
  for (const { name, path } of old.values()) {
    notices.push({ kind: 'skill_removed', path, message: `The skill ${name} was removed.` });
  }
  return notices;
}
