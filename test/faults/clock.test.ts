import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isRewriteDue } from '../../daemon/capsule/retention.ts';
import { expireRecords, newRecordId } from '../../daemon/workspace/restore/undo-store.ts';
import { persona } from '../support/capsules.ts';
import { testDaemon } from '../support/daemon.ts';
import { tempFolder } from '../support/folders.ts';

async function keepingTwoDays() {
  let now = new Date('2030-12-01');
  const { api } = await testDaemon({ now: () => now });
  await api.agent('Tern', { retention: { keep_daily: 2 } });
  const saveAt = async (time) => {
    now = new Date(time);
    const { version, quota } = await api.snapshot('tern', persona(time));
    return [version.created_at.slice(0, 10), quota.pruned_versions];
  };
  await saveAt('2030-12-01T12:00Z');
  await saveAt('2030-12-02T12:00Z');
  return saveAt;
}

test('a clock that is behind prunes nothing, and dates no version backwards', async () => {
  const saveAt = await keepingTwoDays();
  expect(await saveAt('1970-01-02T00:00Z')).toEqual(['2030-12-02', []]);
  expect(await saveAt('2030-12-02T13:00Z')).toEqual(['2030-12-02', [2, 3]]);
});

test('a clock that is far ahead prunes nothing, and the rules go on once it is right', async () => {
  const saveAt = await keepingTwoDays();
  expect(await saveAt('2099-01-01T00:00Z')).toEqual(['2099-01-01', []]);
  expect(await saveAt('2099-01-02T00:00Z')).toEqual(['2099-01-02', []]);
  expect(await saveAt('2030-12-02T13:00Z')).toEqual(['2030-12-02', []]);
  expect(await saveAt('2030-12-02T14:00Z')).toEqual(['2030-12-02', [2, 5]]);
});

test('a leap of the clock hastens no rewrite', () => {
  const isDueAt = (time) => isRewriteDue(['2030-12-01T00:00:00Z'], 10, new Date(time));
  expect(['1970-01-02', '2030-12-09', '2099-01-01'].map(isDueAt)).toEqual([false, true, false]);
});

test('after a leap, undo records wait their 30 days again', () => {
  const home = tempFolder();
  const add = (time) =>
    fs.mkdirSync(join(home, 'undo', newRecordId(home, new Date(time))), { recursive: true });
  const leftAt = (time) => {
    expireRecords(home, new Date(time));
    return fs.readdirSync(join(home, 'undo')).length;
  };
  add('2030-12-01');
  expect(leftAt('2099-01-01')).toBe(1);
  add('2099-01-01');
  expect(['2099-01-20', '1970-01-02', '2099-02-02'].map(leftAt)).toEqual([2, 2, 0]);
});
