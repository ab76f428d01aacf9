import type { Finding } from '../../../schemas/report.ts';
import { findDrift, type ResizedFile } from '../../capsule/drift/index.ts';
import type { Content } from '../../vault/contents.ts';
import type { History, Version } from '../../vault/history.ts';
import type { Vault } from '../../vault/vault.ts';

const MAX_FINDINGS = 100;

export type Subject = Content & { size: number };

/** The drift from one stored version to `subject`. */
export async function driftFrom(
  vault: Vault,
  baseline: Version,
  subject: Subject,
  against: Finding['against'],
): Promise<Finding[]> {
  const content = await vault.contents.read(baseline);
  const sizeOf = async (oid: string): Promise<number> =>
    (await vault.contents.readBlob(subject, oid)).length;
  const files: ResizedFile[] = [];
  for (const { path, before, after } of await vault.contents.changedFiles(content, subject)) {
    if (!before) continue;
    files.push({
      path,
      before: await sizeOf(before),
      after: after ? await sizeOf(after) : undefined,
    });
  }
  const drift = findDrift({ capsule: content.capsule, size: baseline.size }, subject, files);
  return drift
    .slice(0, MAX_FINDINGS)
    .map((item) => ({ ...item, version_number: baseline.number, against }));
}

/**
 * The drift from the previous version and from the latest pin, which catches change too slow to
 * show between neighbours. With `before`, it is as it was for that version.
 */
export async function driftInHistory(
  vault: Vault,
  history: History,
  subject: Subject,
  before = Infinity,
): Promise<Finding[]> {
  const [previous] = await history.select((version) => version.number < before, 1);
  if (!previous) return [];
  const findings = await driftFrom(vault, previous, subject, 'previous');
  const pin = await history.latestPin(before);
  if (!pin || pin.number === previous.number) return findings;
  const told = new Set(findings.map((finding) => finding.message));
  const sincePin = await driftFrom(vault, pin, subject, 'pin');
  return [...findings, ...sincePin.filter((finding) => !told.has(finding.message))];
}
