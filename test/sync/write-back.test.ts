import fc from 'fast-check';
import { expect, test } from 'vitest';
import { writeCapsuleFile } from '../../daemon/importers/capsule/write.ts';
import { importFile } from '../../daemon/sync/capsule-file.ts';
import { persona } from '../support/capsules.ts';

const OLD = {
  'plain.yaml':
    '# Keep me\nmeta: {agent_name: Tern, self_summary: "Old."}\nrecovery:\n  instructions: >\n    Folded\n    text.\nvalues_rules:\n  hard_boundaries: [a, b]\n',
  'alias.yaml':
    '# Keep me\nmeta:\n  agent_name: &name Tern\n  self_summary: *name\nrecovery:\n  instructions: *name\n',
  'flat.yaml': '# Keep me\nagent_name: Tern\nself_summary: Old.\nrecovery_instructions: Old.\n',
  'note.md':
    '---\n# Keep me\nmeta:\n  agent_name: Tern\n  self_summary: Old.\nrecovery:\n  instructions: Old.\n---\n\nA note.\n',
  'body.md':
    '---\n# Keep me\nmeta:\n  agent_name: Tern\nrecovery:\n  instructions: Old.\n---\n\nOld.\n',
  'prose.md': '# Tern\n\nOld.\n',
  'data.json': JSON.stringify(persona()),
};

test.each(Object.entries(OLD))(
  '%s, written back, reads as the new capsule and keeps its comment',
  async (name, old) => {
    const text = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.constantFrom('a', '007', 'no', '---\nx', ' x\n', '# y', 'a, b', '\r\n'),
    );
    const capsules = fc
      .tuple(text, fc.array(text), fc.array(text, { maxLength: 2 }))
      .map(([summary, hard_boundaries, notes]) =>
        persona(`x${summary}`, {
          values_rules: { hard_boundaries },
          ...(notes.length > 0 && { notes: { items: notes.map((content) => ({ content })) } }),
        }),
      );
    const roundTrips = async (capsule) => {
      const written = await writeCapsuleFile(name, Buffer.from(old), capsule);
      expect((await importFile(name, written)).draft.capsule).toEqual(capsule);
      expect(written.includes('# Keep me')).toBe(old.includes('# Keep me'));
    };
    await fc.assert(fc.asyncProperty(capsules, roundTrips), { seed: 4, numRuns: 100 });
  },
);
