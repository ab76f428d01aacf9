import { describe, expect, test } from 'vitest';
import { testDaemon } from '../support/daemon.ts';
import { testModel } from '../support/model.ts';

const refusal = (status, message, headers) =>
  Object.assign(new Error(message), { status, headers });

async function scene(isGateway) {
  const model = await testModel();
  const { api } = await testDaemon(
    isGateway ? { env: model.env } : { config: { llm: { base_url: model.url } } },
  );
  await api.agent();
  await api.snapshot('tern');
  const ask = (route) => (reply) => {
    Object.assign(model, { reply, calls: [] });
    return api.post(`/api/agents/tern/${route}`, {});
  };
  return { model, preview: ask('preview'), check: ask('recovery-check') };
}

const gateway = await scene(true);
const compatible = await scene(false);

describe.each([
  ['the gateway', gateway],
  ['an OpenAI-compatible server', compatible],
])('through %s', (_, { model, preview, check }) => {
  test.each(['<think>%</think>', '<Thinking>\n%\n</Thinking>', '%</think>', '[THINK]%[/THINK]'])(
    'facts that are only inside %j do not pass',
    async (form) => {
      const { body } = await check(({ system }) => `${form.replace('%', () => system)}\nNo idea.`);
      expect(body.results[0].questions[0]).toMatchObject({ answer: 'No idea.', passed: false });
    },
  );

  test.each(['', '<think>I am Tern, so'])(
    'running out of tokens at %j is an error',
    async (text) => {
      for (const ask of [preview, check]) {
        const answer = await ask(() => ({ text, finish: 'length' }));
        expect([answer.status, answer.text]).toEqual([
          502,
          expect.stringContaining('max_output_tokens'),
        ]);
      }
    },
  );

  test('an answer that is cut off says so', async () => {
    const reply = () => ({ text: 'I am', finish: 'length' });
    expect((await preview(reply)).body.preview).toMatchObject({ response: 'I am', cut_off: true });
    expect((await check(reply)).body.results[0].questions[0].reason).toContain('ran out of tokens');
  });

  test('a rate limit is waited out, but not for ever nor past the timeout', async () => {
    const limited = (seconds) => refusal(429, 'Slow down', { 'retry-after': seconds });
    const patient = await preview(() => (model.calls.length < 3 ? limited('0') : 'Here.'));
    expect(patient.body.preview.response).toBe('Here.');
    expect([(await preview(() => limited('0'))).status, model.calls.length]).toEqual([502, 5]);
    expect([(await preview(() => limited('3600'))).status, model.calls.length]).toEqual([502, 1]);
  });
});

test('a model that refuses max_tokens gets the same cap under the name that it takes', async () => {
  const { body } = await compatible.preview(({ maxTokens, maxCompletionTokens }) =>
    maxTokens ? refusal(400, "Unsupported parameter: 'max_tokens'") : `Cap ${maxCompletionTokens}`,
  );
  expect(body.preview.response).toBe('Cap 1024');
});
