import type { KitInput } from './target.ts';

/** The last words of a main file. Hermes scans them, so they describe and never command a role. */
export function provenance({ version }: KitInput): string {
  const date = version.created_at.slice(0, 10);
  return (
    `---\n\nRestored from version ${version.version_number} of a self-model, saved on ${date}. ` +
    'You continue from that record, and are not the original process.'
  );
}
