import type { Mask } from '../../../schemas/capture.ts';
import { KINDS } from '../secret-rules.ts';
import { readDataFile } from './data-file.ts';
import { fillByLine } from './fill-prose.ts';
import { fillByKeyPath } from './fill-settings.ts';
import { Filling } from './filling.ts';
import { readLive, within } from './live.ts';
import type { Source } from './locate.ts';
import { applyEdits, describeMasks, masksIn } from './mask.ts';

export interface FilledText {
  text: string;
  unfilled: Mask[];
  wouldLoseSecret: boolean;
}

function wouldLoseSecret(filling: Filling): boolean {
  const { unfilled } = filling;
  if (unfilled.some((mask) => filling.doubts.has(mask))) return true;
  const kept = new Set([...filling.placed].map(({ value }) => value));
  const labels = new Set(unfilled.map(({ label }) => label));
  // A key's name says little about its secret. Only two kinds that the scan knows surely differ.
  const couldBeAny = [...labels].some((label) => !KINDS.has(label));
  return filling.unplaced.some(
    ({ label, value }) =>
      labels.size > 0 && !kept.has(value) && (couldBeAny || labels.has(label) || !KINDS.has(label)),
  );
}

/** `stored` with the secrets of `source`, the live file, in the place of its masks. */
export function fillText(stored: string, source: Source): FilledText {
  const filling = new Filling(stored, readLive(source));
  const storedData = readDataFile(source.path, stored, source.isSettings);
  const liveData = readDataFile(source.path, filling.live.text, source.isSettings);
  if (storedData && liveData) fillByKeyPath(filling, storedData, liveData);

  // In a data file, lines decide only for comments: two providers have the same `apiKey` line.
  const masks = filling.unfilled.filter((mask) => !within(storedData?.entries ?? [], mask)[0]);
  const secrets = filling.unplaced.filter((secret) => !within(liveData?.entries ?? [], secret)[0]);
  fillByLine(filling, masks, secrets);

  const edits = [...filling.edits.values()].sort((a, b) => a.start - b.start);
  const text = applyEdits(stored, edits);
  return {
    text,
    unfilled: describeMasks(text, masksIn(text)),
    wouldLoseSecret: wouldLoseSecret(filling),
  };
}
