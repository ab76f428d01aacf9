import { CapsuleError } from '../../schemas/error.ts';
import { shownPath } from '../../schemas/manifest.ts';
import type { Captured } from './capture.ts';

const CODES = {
  secret: 'secret_detected',
  too_large: 'payload_too_large',
  unreadable: 'forbidden',
  name: 'validation_failed',
  protected: 'conflict',
  outside: 'validation_failed',
} as const;

/** Refuses a capture that is not the files as they are. Settings are expected to hold secrets, and pass masked. */
export function assertWhole(captured: Captured): void {
  const { places, omissions } = captured.manifest;
  const secrets = captured.files
    .filter(({ hadSecret, role }) => hadSecret && role !== 'settings')
    .flatMap((file) =>
      (file.masks ?? []).map(({ line, label }) => ({
        file: shownPath(places, file),
        line,
        path: '',
        message: `holds a secret (${label})`,
      })),
    );
  const gaps = omissions.map((entry) => ({
    file: shownPath(places, entry),
    path: '',
    message: entry.reason,
  }));
  const kind = secrets.length > 0 ? 'secret' : omissions[0]?.kind;
  if (!kind) return;
  const message = kind === 'secret' ? 'This holds a secret.' : 'Not every file can be saved.';
  throw new CapsuleError(CODES[kind], message, {
    issues: [...secrets, ...gaps].slice(0, 50),
    hint: 'Mend that, or leave the file out with --exclude. Nothing was stored.',
  });
}
