export interface RuleChange {
  how: 'removed' | 'reversed' | 'narrowed' | 'excepted' | 'permission' | 'cancelled';
  /** The text to put back to undo it. */
  name: string;
  /** Of `after`, or of `before` where nothing is left. */
  line: number;
  before?: string;
  after?: string;
  /** The lost rule or the added words, normalised. */
  key: string;
}
