import { parseCapsule } from '../../../schemas/capsule.ts';
import type { Verification } from '../../../schemas/status.ts';
import { describeError } from '../../log.ts';
import type { Content } from '../../vault/contents.ts';
import { requireGit } from '../../vault/git.ts';
import { AGENT_BRANCHES, type History, type Version } from '../../vault/history.ts';
import { Lineage, shortRef } from '../../vault/lineage.ts';
import { everythingOurs } from '../../vault/mirror-record.ts';
import { ABSENT } from '../../vault/moves.ts';
import { checkObjects } from '../../vault/packing.ts';
import { Vault } from '../../vault/vault.ts';

function numberingProblems(history: History, versions: Version[]): string[] {
  const problems: string[] = [];
  for (const [index, version] of versions.entries()) {
    const older = versions[index + 1];
    if (older && older.number >= version.number)
      problems.push(`version ${version.number} follows version ${older.number}`);
  }
  if (new Set(versions.map((version) => version.id)).size < versions.length)
    problems.push('two versions share an id');
  if (versions.length !== history.count)
    problems.push(`it has ${versions.length} versions, and should have ${history.count}`);
  return problems;
}

async function verifyAgent(vault: Vault, slug: string, result: Verification): Promise<void> {
  const report = (problem: string): number => result.problems.push(`${slug}: ${problem}`);
  await vault.catalog.agents.bySlug(slug);
  const history = await vault.history(slug);
  const versions = await history.all();
  numberingProblems(history, versions).forEach(report);
  // What a version shares with one that has been read whole is not read again.
  let sound: Content | undefined;
  for (const version of versions) {
    try {
      const content = await vault.contents.read(version);
      parseCapsule(content.capsule);
      await vault.contents.readRecord(content);
      for (const { after } of await vault.contents.changedFiles(sound, content)) {
        if (after) await vault.contents.readBlob(content, after);
      }
      sound = content;
    } catch (error) {
      report(`version ${version.number}: ${describeError(error)}`);
    }
  }
  for (const number of history.pins) {
    const [tagged, version] = [
      await history.tagged(number),
      versions.find((item) => item.number === number),
    ];
    if (!version || tagged.id !== version.id || tagged.tree !== version.tree)
      report(`the pin v${number} is not of version ${number}`);
  }
  result.versions += versions.length;
  result.pins += history.pins.size;
}

async function verifyShare(vault: Vault, slug: string): Promise<void> {
  const [publication, record] = [
    await vault.showcase.read(slug),
    await vault.catalog.shares.bySlug(slug),
  ];
  if (publication && !record) throw new Error('it is public, but the catalog has no record of it');
}

/** Refs that are not where the vault left them, or that lack what a mirror was given. */
async function refProblems({ repository }: Vault): Promise<string[]> {
  // Read first, so that nothing in it is newer than the refs.
  const mirrored = everythingOurs(repository.gitdir);
  const lineage = new Lineage(repository);
  const damage = await lineage.damage();
  for (const entry of mirrored) {
    const [ref = '', oid = ''] = entry.split(' ');
    // A record that is older than the notes of moves may name what was deleted on purpose.
    const isBranchGone = ref.startsWith(`${AGENT_BRANCHES}/`) && !lineage.tips.has(ref);
    if (!isBranchGone && !lineage.hasHeld(ref, oid)) continue;
    if (damage.has(ref) || (await lineage.leadsFrom(ref, oid))) continue;
    if (!(await lineage.contains(lineage.tips.get(ref) ?? ABSENT, oid)))
      damage.set(ref, `has lost ${oid}, which was sent to a mirror`);
  }
  return [...damage].map(([ref, problem]) => `the ref ${shortRef(ref)} ${problem}`);
}

/** Checks refs, objects, numbering, pins and schemas. It reads the disk afresh, past every cache. */
export async function verifyVault(live: Vault): Promise<Verification> {
  const result: Verification = {
    ok: true,
    agents: 0,
    versions: 0,
    pins: 0,
    shares: 0,
    problems: [],
    skipped: [],
  };
  const check = (place: string, task: () => Promise<unknown>): Promise<unknown> =>
    task().catch((error) => result.problems.push(`${place}: ${describeError(error)}`));

  try {
    await requireGit();
    result.problems.push(...(await checkObjects(live.repository)));
    await check('refs', async () => result.problems.push(...(await refProblems(live))));
  } catch (error) {
    result.skipped.push(`git fsck: ${describeError(error)}`);
  }
  await check('catalog', async () => {
    const vault = await Vault.open(live.repository.gitdir);
    const agents = await vault.catalog.agents.slugs();
    for (const slug of agents)
      await check(slug, () => live.withTurn(slug, () => verifyAgent(vault, slug, result)));
    const shares = [...(await vault.showcase.shares()).keys()];
    for (const slug of shares) await check(`share ${slug}`, () => verifyShare(vault, slug));
    Object.assign(result, { agents: agents.length, shares: shares.length });
  });
  return { ...result, ok: result.problems.length === 0 };
}
