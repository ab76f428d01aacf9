export const DAY_MS = 86_400_000;

/** A step in time that a wrong clock explains better than a long silence does. */
export const LEAP_MS = 365 * DAY_MS;

/**
 * Tells which of `times` are at least `wait` old. After a leap, whether from one of them to the
 * next or from the last to now, the wait starts again for all that came before it.
 */
export function ageTest(times: number[], wait: number, now: Date): (time: number) => boolean {
  const present = now.getTime();
  const past = [...times.filter((time) => time <= present).sort((a, b) => a - b), present];
  const landing = past.findLast((time, index) => time - (past[index - 1] ?? time) > LEAP_MS);
  return (time) => present - Math.max(time, landing ?? time) >= wait;
}
