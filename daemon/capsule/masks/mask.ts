import type { Mask } from '../../../schemas/capture.ts';
import type { Range } from '../secret-extent.ts';
import { lineFinder } from '../secret-lines.ts';

/** A stretch of text that is a secret, or the mask of one. */
export interface Labelled extends Range {
  label: string;
  /** The secret is a bare number in JSON or TOML, where its mask has to be a string. */
  needsQuotes?: boolean;
}

export interface Edit extends Range {
  text: string;
}

/** No space follows the colon, since YAML would take an unquoted mask for a key and its value. */
export const MASK_OPENING = '<masked:';
const MASK = /<masked:([\w .-]{1,60})>/g;

export function maskFor({ label, needsQuotes }: Labelled): string {
  const mask = `${MASK_OPENING}${label.replace(/[^\w .-]+/g, '_').slice(-60)}>`;
  return needsQuotes ? `"${mask}"` : mask;
}

export function masksIn(text: string): Labelled[] {
  return Array.from(text.matchAll(MASK), ({ 0: mask, 1: label = '', index }) => ({
    label,
    start: index,
    end: index + mask.length,
  }));
}

export function describeMasks(text: string, masks: Labelled[]): Mask[] {
  const lineOf = lineFinder(text);
  return masks.map(({ start, label }) => ({ line: lineOf(start), label }));
}

/** `text` after `edits`, which are in order and do not overlap. */
export function applyEdits(text: string, edits: Edit[]): string {
  const pieces: string[] = [];
  let from = 0;
  for (const edit of edits) {
    pieces.push(text.slice(from, edit.start), edit.text);
    from = edit.end;
  }
  return pieces.join('') + text.slice(from);
}
