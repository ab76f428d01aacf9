import type { Retention } from '../../schemas/records.ts';
import { ageTest, DAY_MS, LEAP_MS } from './clock.ts';

export interface Candidate {
  number: number;
  createdAt: string;
}

export const REWRITE_AFTER_MS = 7 * DAY_MS;

/** Each rule keeps the newest version of so many periods that have one. Periods are UTC. */
const PERIODS: Record<keyof Retention, (version: Candidate) => string | number> = {
  keep_last: (version) => version.number,
  keep_daily: (version) => version.createdAt.slice(0, 10),
  // The epoch was a Thursday; three days more starts the weeks on Monday.
  keep_weekly: (version) => Math.floor((Date.parse(version.createdAt) / DAY_MS + 3) / 7),
  keep_monthly: (version) => version.createdAt.slice(0, 7),
};

export function hasRules(retention: Retention | null): retention is Retention {
  return retention !== null && Object.values(retention).some((count) => count !== undefined);
}

/** The clock is behind the previous version, or it leapt ahead less than a week ago. */
function isClockInDoubt(newestFirst: Candidate[], now: Date): boolean {
  const ageOf = ({ createdAt }: Candidate): number => now.getTime() - Date.parse(createdAt);
  return newestFirst.some((version, index) => {
    const before = newestFirst[index + 1];
    if (!before) return false;
    if (index === 0 && ageOf(before) < 0) return true;
    const isLeap = before.number === version.number - 1 && ageOf(before) - ageOf(version) > LEAP_MS;
    return isLeap && ageOf(version) >= 0 && ageOf(version) < REWRITE_AFTER_MS;
  });
}

/** A version that is dated before an older one counts as made with it, and so takes no period's place. */
function inOrder(newestFirst: Candidate[]): Candidate[] {
  let latest = '';
  const dated = newestFirst.toReversed().map(({ number, createdAt }) => {
    if (createdAt > latest) latest = createdAt;
    return { number, createdAt: latest };
  });
  return dated.reverse();
}

function keptByRules(versions: Candidate[], retention: Retention, now: Date): Set<number> {
  const usesDates = Boolean(
    retention.keep_daily ?? retention.keep_weekly ?? retention.keep_monthly,
  );
  const inDoubt = usesDates && isClockInDoubt(versions, now);
  // Nobody knows which period a version from the future belongs to, so it stays and fills none.
  const isUndated = ({ createdAt }: Candidate): boolean =>
    inDoubt || (usesDates && Date.parse(createdAt) > now.getTime());
  const kept = new Set(versions.filter(isUndated).map(({ number }) => number));
  const newestFirst = inOrder(versions.filter((version) => !isUndated(version)));
  for (const rule of Object.keys(PERIODS) as (keyof Retention)[]) {
    const periods = new Set<string | number>();
    for (const version of newestFirst) {
      if (periods.size >= (retention[rule] ?? 0)) break;
      const period = PERIODS[rule](version);
      if (!periods.has(period)) kept.add(version.number);
      periods.add(period);
    }
  }
  return kept;
}

/**
 * The numbers to prune, oldest first, from versions whose first is the incoming one. That one and
 * pins always stay. If the limit cannot be met without them, the answer is undefined.
 */
export function choosePruned(
  newestFirst: Candidate[],
  pins: ReadonlySet<number>,
  retention: Retention | null,
  limit: number,
  now: Date,
): number[] | undefined {
  const prunable = newestFirst
    .slice(1)
    .map((version) => version.number)
    .filter((number) => !pins.has(number))
    .reverse();
  const kept = hasRules(retention) ? keptByRules(newestFirst, retention, now) : undefined;
  const byRules = kept ? prunable.filter((number) => !kept.has(number)) : [];
  const rest = kept ? prunable.filter((number) => kept.has(number)) : prunable;
  const excess = Math.max(0, newestFirst.length - byRules.length - limit);
  if (excess > rest.length) return undefined;
  return [...byRules, ...rest.slice(0, excess)].sort((a, b) => a - b);
}

/** A rewrite costs a whole history, so it waits until it halves the branch, or a week has passed. */
export function isRewriteDue(prunedAt: string[], keptCount: number, now: Date): boolean {
  if (prunedAt.length === 0) return false;
  const times = prunedAt.map(Date.parse);
  return prunedAt.length >= keptCount || times.some(ageTest(times, REWRITE_AFTER_MS, now));
}
