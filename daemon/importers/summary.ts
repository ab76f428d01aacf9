/** A longer paragraph is a whole prompt, not a summary, and a summary is public. */
const MAX_SUMMARY_LENGTH = 600;

/** The paragraph, or its first sentence if it is too long to be a summary. */
export function shorten(paragraph: string): string {
  if (paragraph.length <= MAX_SUMMARY_LENGTH) return paragraph;
  const start = paragraph.slice(0, MAX_SUMMARY_LENGTH).replace(/\p{Cs}/u, '');
  return /^.+?([.!?](?=\s)|[。！？\n])/s.exec(start)?.[0].trim() ?? `${start}…`;
}
