import type { ChildProcess } from 'node:child_process';
import { constants, setPriority } from 'node:os';

/** Lets requests go before a child's work when the machine is busy. */
export function lowerPriority(
  { pid }: ChildProcess,
  level: 'PRIORITY_BELOW_NORMAL' | 'PRIORITY_LOW',
): void {
  if (pid === undefined) return;
  try {
    setPriority(pid, constants.priority[level]);
  } catch {
    // It has finished already, or has inherited a still lower priority from us.
  }
}
