import type { PartialCapsule } from '../../../schemas/capsule.ts';
import type { History, Version } from '../../vault/history.ts';
import type { Caller } from '../access/caller.ts';

/** A capsule file's skills were written for the capsule, by someone who could see its sections. */
function isImported({ importOrigin }: Version): boolean {
  return importOrigin !== null && importOrigin.kind !== 'capsule';
}

/**
 * `projection` with only the names of the skills that an import found. Their descriptions were
 * written for the agent, and often tell the owner's affairs. An edit or a rollback carries them on.
 */
export async function withSkillNames(
  { vault }: Caller,
  history: History,
  version: Version,
  projection: PartialCapsule,
): Promise<PartialCapsule> {
  const skills = projection.skills_capabilities?.items;
  if (!skills?.some((skill) => skill.description)) return projection;
  const [source] = isImported(version)
    ? [version]
    : await history.select((other) => other.number < version.number && isImported(other), 1);
  const content = await vault.contents.read(source ?? version);
  const isCaptured = (await vault.contents.readRecord(content)) !== undefined;
  if (!source && !isCaptured) return projection;
  const imported = new Set(content.capsule.skills_capabilities?.items?.map(({ name }) => name));
  const items = skills.map((skill) =>
    imported.has(skill.name) || version.type === 'rollback' ? { name: skill.name } : skill,
  );
  return { ...projection, skills_capabilities: { items } };
}
