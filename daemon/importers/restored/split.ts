import { type PartKey, partKeyOf } from '../../capsule/outline.ts';
import { splitAtFences } from '../../capsule/prose-fences.ts';

/** A part of a prompt or kit. One without a key is somebody's addition, and has its heading. */
export interface Piece {
  key: PartKey | 'name' | undefined;
  text: string;
  /** It stands under a private part, so it may be about somebody else. */
  isPrivate: boolean;
}

type Key = Piece['key'];

const AGENTS_OWN: readonly Key[] = [
  'name',
  'self_summary',
  'signature',
  'boundaries',
  'principles',
  'traits',
  'voice',
  'preferences',
  'forbidden_expressions',
  'examples',
  'skills',
];

/** Every prompt and kit has these after the agent's own parts. */
const LATE: readonly Key[] = ['user_relationship', 'notes'];
/** A later part that `USER.md` or a note is likely to have as a heading of its own. */
const NEVER_LATE: readonly Key[] = [...AGENTS_OWN, 'origin', 'goals', 'responsibilities'];

function keyOf(label: string): Key {
  return label === 'Agent name' ? 'name' : partKeyOf(label.replace(/ \(continued\)$/, ''));
}

interface Line {
  text: string;
  /** Set if the line could start a part. */
  label?: string;
}

function markdownLines(text: string): Line[] {
  const lines: Line[] = [];
  for (const stretch of splitAtFences(text)) {
    for (const line of stretch.text.split(/(?<=\n)/)) {
      const isProse = stretch.fence === undefined;
      lines.push({ text: line, label: isProse ? /^##? (.*)/.exec(line)?.[1]?.trim() : undefined });
    }
  }
  return lines;
}

function plainLines(text: string): Line[] {
  return text.split(/(?<=\n)/).map((line, index, lines): Line => {
    const label = lines[index - 1] === '\n' ? /^( ?)([^:]+):\n?$/.exec(line) : null;
    if (!label?.[2] || keyOf(label[2]) === undefined) return { text: line };
    // The space is what keeps a value's own line from being a label.
    return label[1] ? { text: line.slice(1) } : { text: line, label: label[2] };
  });
}

/**
 * The text before the first part, then each part. Files that were written before headings were
 * demoted are still about, so a heading alone is not enough to end a private part.
 */
export function splitParts(text: string, isPlain: boolean, isAllPrivate: boolean): Piece[] {
  let piece: Piece = { key: undefined, text: '', isPrivate: isAllPrivate };
  const pieces = [piece];
  const seen = new Set<Key>();
  let isLate = isAllPrivate;
  for (const { text: line, label } of isPlain ? plainLines(text) : markdownLines(text)) {
    const key = label === undefined || line.startsWith('# ') ? undefined : keyOf(label);
    const isQuoted = isLate ? NEVER_LATE.includes(key) : piece.isPrivate && seen.has(key);
    if (key !== undefined && !isQuoted) {
      piece = { key, text: '', isPrivate: !AGENTS_OWN.includes(key) };
      pieces.push(piece);
      seen.add(key);
      isLate ||= LATE.includes(key);
    } else if (label !== undefined && !isLate && !isPlain && pieces.length > 1) {
      piece = { key: undefined, text: line, isPrivate: piece.isPrivate };
      pieces.push(piece);
    } else {
      piece.text += line;
    }
  }
  return pieces.map((each) => ({ ...each, text: each.text.trim() }));
}
