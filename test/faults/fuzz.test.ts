import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findSecrets } from '../../daemon/capsule/secret-patterns.ts';
import { findTranscript } from '../../daemon/capsule/transcript.ts';
import { decodeCursor, toPage } from '../../daemon/services/cursor.ts';
import { PacketReader } from '../../daemon/vault/pkt-line.ts';
import { formatMessage, parseMessage } from '../../daemon/vault/trailers.ts';
import { readPushRequest } from '../../daemon/vault/transport.ts';
import { CapsuleError } from '../../schemas/error.ts';

const OPTIONS = { seed: 8, numRuns: 1000 };
const anyText = fc.oneof(fc.string({ unit: 'binary' }), fc.string());
const count = fc.integer({ min: 1 });

const facts = fc.record(
  {
    id: fc.uuid(),
    number: count,
    title: anyText,
    type: fc.constantFrom('checkpoint', 'import', 'rollback'),
    source: anyText,
    importOrigin: fc.option(
      fc.record(
        { kind: fc.constant('json'), filename: fc.option(anyText) },
        { noNullPrototype: true },
      ),
    ),
    createdAt: fc.date({ noInvalidDate: true }).map((date) => date.toISOString()),
    size: count,
    kept: count,
    hasGaps: fc.boolean(),
    alarms: fc.nat(),
    open: fc.array(
      fc.record(
        {
          good: count,
          raised: count,
          marks: fc.array(fc.stringMatching(/^[0-9a-f]{8}$/), { minLength: 1 }),
        },
        { noNullPrototype: true },
      ),
    ),
    pruned: fc.array(count),
    request: fc.option(fc.constant('key.content'), { nil: undefined }),
  },
  { noNullPrototype: true },
);

const secondOf = ({ createdAt }) => new Date(createdAt.replace(/\.\d+Z/, 'Z'));

async function givesAnswerOrRefusal(task) {
  try {
    await task();
  } catch (error) {
    expect(error).toBeInstanceOf(CapsuleError);
  }
}

test('trailers read back whatever was written', () => {
  fc.assert(
    fc.property(
      facts,
      (written) =>
        void expect(parseMessage(formatMessage(written), secondOf(written))).toEqual(written),
    ),
    OPTIONS,
  );
});

test('a damaged message gives sound facts or none', () => {
  const survives = (written, at, cut, noise) => {
    const message = formatMessage(written);
    const read = parseMessage(
      message.slice(0, at) + noise + message.slice(at + cut),
      secondOf(written),
    );
    if (read)
      expect([read.number, read.kept, ...read.pruned].every(Number.isSafeInteger)).toBe(true);
  };
  fc.assert(fc.property(facts, fc.nat(250), fc.nat(20), anyText, survives), OPTIONS);
});

test('a cursor reads back, and anything else is refused', async () => {
  fc.assert(
    fc.property(
      count,
      (number) => decodeCursor(toPage([number, 0], 1, Number).next_cursor) === number,
    ),
    OPTIONS,
  );
  const nearMiss = anyText.map((text) => Buffer.from(`before:${text}`).toString('base64url'));
  await fc.assert(
    fc.asyncProperty(fc.oneof(anyText, nearMiss), (text) =>
      givesAnswerOrRefusal(() => decodeCursor(text)),
    ),
    OPTIONS,
  );
});

test('any bytes as a push are read or refused', async () => {
  const piece = fc.oneof(
    anyText,
    fc.constantFrom(
      '0000',
      '0001',
      '0004',
      'ffff',
      '0067',
      `${'a'.repeat(40)} `,
      'refs/heads/main\0 ',
      'push-options',
    ),
  );
  const read = (pieces) =>
    readPushRequest(
      new PacketReader(
        (async function* () {
          yield* pieces.map((text) => Buffer.from(text));
        })(),
        10_000,
      ),
    );
  await fc.assert(
    fc.asyncProperty(fc.array(piece), (pieces) => givesAnswerOrRefusal(() => read(pieces))),
    OPTIONS,
  );
});

// A pattern that backtracked on these would not finish within the test's time limit.
test.each([
  'a',
  ' ',
  '\n',
  'sk-',
  'eyJ',
  'eyJaaaaaaaaaaaa.',
  'password',
  'token=',
  '://a:',
  'https://',
  '1:',
  'xoxb-a-',
  'SG.a',
  '-----BEGIN PRIVATE KEY-----',
  '*',
  'User',
])('the scans get through a megabyte of %j', (unit) => {
  const text = unit.repeat(1_000_000 / unit.length);
  expect([Array.isArray(findSecrets(text)), findTranscript(text)]).toEqual([true, undefined]);
});
