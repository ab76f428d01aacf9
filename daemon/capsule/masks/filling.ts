import type { Range } from '../secret-extent.ts';
import { type LiveFile, type LiveSecret, reveal, within } from './live.ts';
import { type Edit, type Labelled, MASK_OPENING, masksIn } from './mask.ts';

/** A restore in the making: which masks have found their secret, and which secrets their mask. */
export class Filling {
  readonly stored: string;
  readonly live: LiveFile;
  readonly masks: Labelled[];
  readonly edits = new Map<Labelled, Edit>();
  readonly placed = new Set<LiveSecret>();
  /** Something stands where a mask is, but there is no telling how much of it is the secret. */
  readonly doubts = new Set<Labelled>();

  constructor(stored: string, live: LiveFile) {
    this.stored = stored;
    this.live = live;
    this.masks = masksIn(stored);
  }

  get unfilled(): Labelled[] {
    return this.masks.filter((mask) => !this.edits.has(mask));
  }

  get unplaced(): LiveSecret[] {
    return this.live.secrets.filter((secret) => !this.placed.has(secret));
  }

  /** Puts what the live file has in `range` in the place of `mask`, or of `target` around it. */
  fill(mask: Labelled, range: Range, target: Range = mask): void {
    const text = reveal(this.live, range);
    if (text.trim() === '' || text.includes(MASK_OPENING)) return;
    this.edits.set(mask, { start: target.start, end: target.end, text });
    for (const secret of within(this.live.secrets, range)) this.placed.add(secret);
  }
}
