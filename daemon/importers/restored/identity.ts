import type { Excerpt } from '../excerpt.ts';

const FORM =
  /^# Identity\n\n- \*\*Name:\*\* (.+)(?:\n- \*\*Vibe:\*\* (.+))?(?:\n- \*\*Emoji:\*\* (.+))?$/;

/**
 * An OpenClaw kit's `IDENTITY.md` only repeats its `SOUL.md`. Read as well, it would add the
 * traits to the voice, and one more note, on every round trip.
 */
export function withoutRepeatedIdentity(files: Excerpt[][]): Excerpt[][] {
  const all = files.flat();
  if (!all.some(({ field }) => field === 'dropped')) return files;
  const traits = all.filter(({ field }) => field === 'traits').map(({ label }) => label);
  const repeats = ({ field, label, text }: Excerpt): boolean => {
    const form = field === 'notes' && label === 'Identity' && FORM.exec(`# ${label}\n\n${text}`);
    return form ? (form[2] ?? '') === traits.join(', ') : false;
  };
  return files.map((excerpts) =>
    excerpts.some(repeats)
      ? excerpts.filter((found) => !repeats(found) && !isVibe(found, traits.join(', ')))
      : excerpts,
  );
}

function isVibe({ field, text }: Excerpt, vibe: string): boolean {
  return field === 'voice' && text === vibe;
}
