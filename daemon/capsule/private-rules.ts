const MARK = /^[\s*_]*private[*_]*\s*:[\s*_]*/i;

/**
 * A boundary that no share shows. The mark is part of its words, so it outlasts whatever the
 * boundary goes through: an edit, a push, or a kit that is restored and then saved again.
 */
export function asPrivateRule(text: string): string {
  return `Private: ${text}`;
}

export function isPrivateRule(text: string): boolean {
  return MARK.test(text);
}

export function withoutPrivateMark(text: string): string {
  return text.replace(MARK, '');
}
