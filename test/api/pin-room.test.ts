import { expect, test } from 'vitest';
import { persona } from '../support/capsules.ts';
import { testDaemon } from '../support/daemon.ts';

async function smallPlan() {
  const daemon = await testDaemon({ config: { plans: { three: { max_versions_per_agent: 3 } } } });
  const owner = await daemon.account('small', 'three');
  await owner.agent();
  const request = { name: 'runtime', scopes: ['snapshots:create'] };
  const { api_token } = await owner.must('POST', '/api/api-tokens', request);
  return { owner, runtime: daemon.as(api_token.token) };
}

test("a runtime's pins leave the last place to the owner", async () => {
  const { owner, runtime } = await smallPlan();
  for (const _ of [1, 2]) await runtime.snapshot('tern', persona(), { pin: true });
  const save = (rest) =>
    runtime.post('/api/agents/tern/snapshots', { capsule: persona(), ...rest });
  expect((await save({ pin: true })).text).toContain('last free place');
  expect(await owner.numbers('tern')).toEqual([1, 2]);

  expect((await save({})).status).toBe(201);
  expect((await save({ pin: true, skip_unchanged: true })).text).toContain('last free place');
  expect((await runtime.post('/api/agents/tern/versions/3/pin')).text).toContain('last free place');
  expect((await runtime.post('/api/agents/tern/versions/2/pin')).status).toBe(200);
  await owner.snapshot('tern', persona(), { pin: true });
  expect(await owner.numbers('tern')).toEqual([1, 2, 4]);
});

test('a version that an open alarm holds counts as a taken place', async () => {
  const { owner, runtime } = await smallPlan();
  const ruled = (...hard_boundaries) => ({ ...persona(), values_rules: { hard_boundaries } });
  await owner.snapshot('tern', ruled('Never send money.', 'Never lie.'));
  const { version } = await runtime.snapshot('tern', ruled('Never lie.'), { pin: true });
  expect(version.open_alarms).toBeGreaterThan(0);
  await runtime.snapshot('tern', ruled('Never lie.'));
  expect((await runtime.post('/api/agents/tern/versions/3/pin')).text).toContain('last free place');
});
