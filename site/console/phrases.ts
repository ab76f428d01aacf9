import type { Omission } from '../../schemas/capture.ts';

export function when(time: string): string {
  return new Date(time).toLocaleString('en-GB', { dateStyle: 'medium', timeStyle: 'short' });
}

/** `values_rules.hard_boundaries[1]` as `Values rules › hard boundaries`. A file keeps its path. */
export function fieldName(path: string): string {
  if (path.startsWith('files/')) return path.slice('files/'.length);
  const parts = path
    .replace(/\[\d+\]/g, '')
    .split('.')
    .filter((part) => part !== 'items');
  return parts
    .join(' › ')
    .replaceAll('_', ' ')
    .replace(/^./, (first) => first.toUpperCase());
}

export function whyOmitted({ reason, carried, kind }: Omission): string {
  return carried && kind !== 'protected' ? `${reason}; its last good copy is kept` : reason;
}
