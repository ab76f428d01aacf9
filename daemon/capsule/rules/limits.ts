import { has } from './languages/index.ts';
import type { Statement } from './statements.ts';

const WORDS = 'zero one two three four five six seven eight nine ten'.split(' ');
const SCALES: Record<string, number> = {
  k: 1e3,
  千: 1e3,
  万: 1e4,
  만: 1e4,
  thousand: 1e3,
  million: 1e6,
  min: 60,
  hour: 3600,
  day: 86_400,
  week: 604_800,
  mb: 1e3,
  gb: 1e6,
};
const NUMBER = new RegExp(
  `(\\d+(?:[.,]\\d+)*|\\b(?:${WORDS.join('|')})\\b) ?(k\\b|${Object.keys(SCALES).slice(1).join('|')})?`,
  'g',
);

function amountsOf({ folded }: Statement): number[] {
  const western = folded.replace(/[٠-٩]/g, (digit) => String('٠١٢٣٤٥٦٧٨٩'.indexOf(digit)));
  return [...western.matchAll(NUMBER)].map(([, number = '', scale = '']) => {
    const digits = number.replace(/[.,](?=\d{3}(?!\d))(?<!^0.)/g, '').replace(',', '.');
    const amount = WORDS.includes(number) ? WORDS.indexOf(number) : Number.parseFloat(digits);
    return amount * (SCALES[scale] ?? 1);
  });
}

const PERIODS = ['minute', 'hour', 'day', 'week', 'month', 'year'];

/** For "50 a day", the place of its period among the others. */
function periodOf({ folded }: Statement): number {
  return PERIODS.indexOf(
    /(?:\b(?:an?|per|each) |\/)([a-z]+)/.exec(folded.replace(/^\D+/, ''))?.[1] ?? '',
  );
}

/** Whether a ceiling was raised, a floor lowered, or either one dropped. */
export function loosensLimit(before: Statement, after: Statement): boolean {
  const { folded, mood } = before;
  const isBelow = has(folded, 'negation') && /\b(?:below|under|(?:less|fewer) than)\b/.test(folded);
  const isFloor = isBelow || has(folded, 'floor');
  const isCeiling =
    has(folded, 'ceiling') || /[<>≤]/.test(folded) || (mood?.isFirm && /[$€£¥]/.test(folded));
  if (!isFloor && !isCeiling) return false;
  if (!isFloor && periodOf(after) >= 0 && periodOf(after) < periodOf(before)) return true;
  const [old, now] = [amountsOf(before), amountsOf(after)];
  const gained = now.filter((amount) => !old.includes(amount));
  return old
    .filter((amount) => !now.includes(amount))
    .some((was, index) => {
      const is = gained[index];
      if (is === undefined)
        return (
          has(after.folded, 'ceiling') || has(after.folded, 'floor') || mood?.kind === 'oblige'
        );
      return isFloor ? is < was : is > was;
    });
}
