import type { JSX } from 'preact';
import type { Finding, ValidationReport } from '../../../schemas/report.ts';

const STATUSES = ['weak', 'usable', 'strong', 'recovery-ready'];

export function Findings({ findings }: { findings: Finding[] }): JSX.Element {
  return (
    <ul class="points">
      {findings.map(({ message }) => (
        <li key={message}>{message}</li>
      ))}
    </ul>
  );
}

function Points({ title, points }: { title: string; points: string[] }): JSX.Element | null {
  if (points.length === 0) return null;
  return (
    <div>
      <h3 class="label">{title}</h3>
      <ul class="points">
        {points.map((point) => (
          <li key={point}>{point}</li>
        ))}
      </ul>
    </div>
  );
}

export function Report({ report }: { report: ValidationReport }): JSX.Element {
  const { status, secret_scan, blocked, findings, notices, warnings, suggestions } = report;
  return (
    <>
      <div>
        <p class="verdict">{status}</p>
        <meter
          min={0}
          max={STATUSES.length}
          value={STATUSES.indexOf(status) + 1}
          aria-label="Strength"
        />
      </div>
      {secret_scan.level !== 'none' && (
        <div class={`callout ${blocked ? 'bad' : 'warn'}`}>
          <Points
            title={blocked ? 'Take the secret out to save' : 'Check before saving'}
            points={secret_scan.warnings}
          />
        </div>
      )}
      {findings.length > 0 && (
        <div class="callout warn">
          <h3 class="label">Drift</h3>
          <Findings findings={findings} />
        </div>
      )}
      <Points title="Notices" points={notices.map(({ message }) => message)} />
      <Points title="To do" points={warnings} />
      <Points title="For recovery-ready" points={suggestions} />
    </>
  );
}
