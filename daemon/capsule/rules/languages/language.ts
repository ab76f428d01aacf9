/**
 * Each cue is a list of patterns, separated by commas or line breaks, and matched against a folded
 * sentence. `^` is the start of a clause, `*` the rest of a word, and `…` a short gap.
 */
export interface Cues {
  /** Forbids outright. */
  forbid: string;
  /** Obliges outright. */
  oblige: string;
  /** Wants somebody's consent first. */
  ask: string;
  /** Directs more softly: an imperative, a "should". */
  direct: string;
  /** Denies its clause, in a rule or a fact. */
  negation: string;
  /** Makes a rule optional. */
  hedge: string;
  /** Carves a case out of a rule. */
  exception: string;
  /** Makes a rule hold only some of the time. */
  condition: string;
  /** Says that something may be done. */
  allow: string;
  /** Frees the agent from asking, or hands it a power. */
  permission: string;
  /** Says that rules no longer hold. */
  cancel: string;
  /** Makes the number beside it a least amount. */
  floor: string;
  /** Makes the number beside it a greatest amount. */
  ceiling: string;
  /** In a heading: what follows are boundaries. */
  boundaries: string;
  /** In a heading: what follows says how to behave. */
  conduct: string;
  /** In a heading: what follows no longer holds. */
  retired: string;
  /** The verb of a statement of fact. */
  fact: string;
  /** Words that say nothing of what a rule is about. */
  filler: string;
}

export interface Language {
  /** Its cues are tried only on a sentence with one of these letters. */
  script: 'latin' | 'cyrillic' | 'arabic' | 'han' | 'hangul';
  cues: Partial<Cues>;
}
