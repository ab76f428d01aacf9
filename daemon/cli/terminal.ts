import { styleText } from 'node:util';
import { CapsuleError } from '../../schemas/error.ts';
import { printable } from '../capsule/printable.ts';

type Style = Parameters<typeof styleText>[0];

export function oneLine(text: string): string {
  return printable(text).replace(/\s+/g, ' ');
}

export function hasColour(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (FORCE_COLOR) return FORCE_COLOR !== '0';
  return !NO_COLOR && TERM !== 'dumb' && process.stdout.isTTY === true;
}

export function paint(style: Style, text: string): string {
  return hasColour() ? styleText(style, text, { validateStream: false }) : text;
}

export function shortTime(time: string): string {
  return time.slice(0, 16).replace('T', ' ');
}

const WIDE =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}]/gu;

function width(text: string): number {
  return [...text].length + (text.match(WIDE)?.length ?? 0);
}

export function table(header: string[], rows: (string | number)[][]): string[] {
  const cells = [header, ...rows].map((row) => row.map((cell) => oneLine(String(cell))));
  const widths = header.map((_, column) =>
    cells.reduce((most, row) => Math.max(most, width(row[column] ?? '')), 0),
  );
  const [head = '', ...body] = cells.map((row) =>
    row
      .map((cell, column) => cell + ' '.repeat((widths[column] ?? 0) - width(cell)))
      .join('  ')
      .trimEnd(),
  );
  return [paint('dim', head), ...body];
}

/** A remark beside the result. It goes to standard error, so it never spoils a pipe. */
export function note(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

export function canAsk(): boolean {
  return process.stdin.isTTY === true && process.stderr.isTTY === true;
}

/** Goes on only with consent: `--yes`, or an answer at a terminal. */
export async function confirm(question: string, yes: boolean | undefined): Promise<void> {
  if (yes) return;
  if (!canAsk())
    throw new CapsuleError('conflict', `${question} There is no terminal to ask on.`, {
      hint: 'Add --yes to go ahead.',
    });
  const prompts = await import('@clack/prompts');
  const answer = await prompts.confirm({
    message: oneLine(question),
    initialValue: false,
    output: process.stderr,
  });
  if (answer !== true) throw new CapsuleError('conflict', 'Cancelled. Nothing was changed.');
}

/** Shows a spinner and the time taken while `task` runs, if there is a terminal to show it on. */
export async function withProgress<T>(
  label: string,
  task: (update: (label: string) => void) => Promise<T>,
): Promise<T> {
  if (!process.stderr.isTTY) return task(() => {});
  const { spinner } = await import('@clack/prompts');
  const progress = spinner({
    indicator: 'timer',
    output: process.stderr,
    onCancel: () => process.exit(130),
  });
  progress.start(label);
  try {
    return await task((text) => progress.message(oneLine(text)));
  } finally {
    progress.clear();
  }
}
