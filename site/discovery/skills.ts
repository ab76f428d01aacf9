import { hash } from 'node:crypto';
import { gzipSync } from 'fflate';
import { createTar } from 'nanotar';
import { parse } from 'yaml';
import { splitFrontMatter } from '../../daemon/importers/text/front-matter.ts';
import { toPublicKitInput } from '../../daemon/kits/kit.ts';
import { skill, skillHeader } from '../../daemon/kits/skill.ts';
import { OWN_SKILL, type Publication, shareFolder } from '../../schemas/public.ts';
import { link } from '../links.ts';
import { PUBLICATIONS } from '../showcase/publications.ts';
import ownText from './agent-capsule.md?raw';

export interface Skill {
  name: string;
  description: string;
  /** A share's skill lies in the share's folder, so that it is unpublished with the rest. */
  folder: string;
  file: 'SKILL.md' | 'skill.tar.gz';
  bytes: Uint8Array<ArrayBuffer>;
}

export const OWN: Skill = {
  name: OWN_SKILL,
  description: parse(splitFrontMatter(ownText, 'SKILL.md')?.head ?? '').description,
  folder: `.well-known/agent-skills/${OWN_SKILL}`,
  file: 'SKILL.md',
  bytes: new TextEncoder().encode(ownText),
};

/** The newest version of a share. One that needs side files is an archive. */
function toSkills(publication: Publication): Skill[] {
  return publication.timeline.slice(-1).map((version) => {
    const input = toPublicKitInput(publication, version);
    const files = skill.render(input).files.map(({ path, content }) => ({
      name: path.slice(path.indexOf('/') + 1),
      data: content,
    }));
    const head = { ...skillHeader(input), folder: `${shareFolder(publication)}/skill` };
    if (files.length === 1)
      return { ...head, file: 'SKILL.md', bytes: new TextEncoder().encode(String(files[0]?.data)) };
    const archive = gzipSync(createTar(files, { attrs: { mtime: 0 } }), { mtime: 0 });
    return { ...head, file: 'skill.tar.gz', bytes: new Uint8Array(archive) };
  });
}

export const SHARED: Skill[] = PUBLICATIONS.filter(
  ({ listed, allow_clone }) => listed && allow_clone,
).flatMap(toSkills);

export function skillLink({ folder, file }: Skill): string {
  return link(`${folder}/${file}`);
}

/** Version 0.2.0 of the Agent Skills discovery index. */
export function discoveryIndex(): object {
  const skills = [OWN, ...SHARED].toSorted((a, b) => (a.name < b.name ? -1 : 1));
  return {
    $schema: 'https://schemas.agentskills.io/discovery/0.2.0/schema.json',
    skills: skills.map((item) => ({
      name: item.name,
      type: item.file === 'SKILL.md' ? 'skill-md' : 'archive',
      description: item.description,
      url: skillLink(item),
      digest: `sha256:${hash('sha256', item.bytes)}`,
    })),
  };
}
