import { CapsuleError } from '../../../schemas/error.ts';
import type { AgentRecord } from '../../../schemas/records.ts';
import type { Finding, ValidationReport } from '../../../schemas/report.ts';
import type { Drift } from '../../capsule/drift/index.ts';
import type { Caller } from '../access/caller.ts';

const PROTECTED: readonly Finding['kind'][] = [
  'core_changed',
  'core_tag_removed',
  'boundary_removed',
];

export function isProtectedFrom(caller: Caller, agent: AgentRecord | undefined): boolean {
  return agent?.protect_core === true && !caller.scopes.includes('agents:write');
}

/**
 * Refuses drift in a protected agent's core. It is given the drift from the previous version alone:
 * drift from a pin would go on blocking the agent after its owner had changed a rule.
 */
export function assertCoreKept(drift: Drift[], report?: ValidationReport): void {
  const findings = drift.filter(({ kind }) => PROTECTED.includes(kind));
  if (findings.length === 0) return;
  const details = {
    findings,
    issues: findings.map(({ path, message }) => ({ path, message })),
    hint: 'Leave those as they are, or ask the owner to make the change: it needs the scope agents:write.',
  };
  const beside = report && { validation_report: { ...report, blocked: true } };
  throw new CapsuleError(
    'conflict',
    "This agent's core is protected, and this would change it.",
    details,
    { beside },
  );
}
