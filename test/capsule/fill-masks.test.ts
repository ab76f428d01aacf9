import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { fillMasks, maskSecrets } from '../../daemon/capsule/masks/index.ts';
import { noise } from '../support/capsules.ts';

const github = (seed) => ['ghp', noise(36, seed)].join('_');
const [one, two] = [github('one'), github('two')];
const json = (data) => JSON.stringify(data, null, 2);

/** Saves `saved`, then restores it over `live`. */
function restore(saved, live, path = 'notes.md') {
  const isSettings = !path.endsWith('.md');
  const { bytes } = maskSecrets({ path, bytes: Buffer.from(saved) }, isSettings);
  const filled = fillMasks({ path, bytes }, Buffer.from(live), isSettings);
  return { ...filled, bytes: undefined, text: Buffer.from(filled.bytes).toString() };
}
const whole = (text) => ({ text, unfilled: [], wouldLoseSecret: false });

describe('in settings', () => {
  const providers = (a, b) => ({ providers: { a: { apiKey: a }, b: { apiKey: b } }, port: 1 });
  const saved = json(providers('first', 'second'));

  test.each(
    Object.entries({
      reordered: json({ providers: { b: { apiKey: 'second' }, a: { apiKey: 'first' } } }),
      'turned into JSON5': "{providers:{a:{apiKey:'first'},/* b */b:{apiKey:'second',}}}",
      'short of a comma': saved.replace('},', '}'),
      'short of a closing brace': saved.replace('},', ','),
      'short of an opening brace': saved.replace('"a": {', '"a":'),
      'short of a quote': saved.replace('first"', 'first'),
      'given a brace too many': saved.replace('},', '}},'),
    }),
  )('each key finds its secret in a live file that is %s', (_, live) => {
    expect(restore(saved, live, 'a.json')).toEqual(whole(saved));
  });

  test('a secret that has changed comes in its new form, with the quotes that it needs', () => {
    expect(restore('a:\n  token: old\n', 'b: 1\na:\n  token: "x: #y"\n', 'a.yaml')).toEqual(
      whole('a:\n  token: "x: #y"\n'),
    );
    const pin = '{"password": 1234}';
    expect(restore(pin, ` ${pin}`, 'a.json')).toEqual(whole(pin));
  });

  test.each(['name', 'base_url', 'purpose'])('the items of a list are told apart by %s', (key) => {
    const items = ['a', 'b'].map((id) => ({ [key]: id, api_key: `key-of-${id}` }));
    const text = stringify({ items });
    expect(restore(text, stringify({ items: items.toReversed() }), 'a.yaml')).toEqual(whole(text));
  });

  test("TOML's tables and options are matched by name", () => {
    const [a, b] = [
      '[m.a]\nargs = ["--token", "first"]\n',
      '[m.b]\nargs = ["--token", "second"]\n',
    ];
    expect(restore(a + b, b + a.replace('["', '["-v", "'), 'a.toml')).toEqual(whole(a + b));
  });

  test("one provider's key is never given to another", () => {
    const live = json({ providers: { a: { apiKey: 'first' }, c: { apiKey: 'third' } } });
    expect(restore(saved, live, 'a.json')).toEqual({
      text: json(providers('first', '<masked:apiKey>')),
      unfilled: [{ line: 7, label: 'apiKey' }],
      wouldLoseSecret: true,
    });
  });

  test('a secret that the live file no longer has is only named', () => {
    expect(restore(saved, json(providers('first', '')), 'a.json')).toMatchObject({
      unfilled: [{ label: 'apiKey' }],
      wouldLoseSecret: false,
    });
  });
});

describe('in prose', () => {
  test.each(
    Object.entries({
      'the same line': [`Work ${one}\nHome ${two}\n`, `New\nHome ${two}\nWork ${one}\n`],
      'the same heading': [
        `# A\n- ${one}\n# B\n- ${two}\n`,
        `# B\nNew\n- ${two}\n# A\nNew\n- ${one}\n`,
      ],
      'the words before it': [`Work ${one} a\nHome ${two} b\n`, `Home ${two} c\nWork ${one} d\n`],
      'its kind': [`Work ${one}\n`, `All is new: ${one}\n`],
      'the same line with other line ends': [`a\r\nWork ${one}\r\n`, `b\nWork ${one}\n`],
    }),
  )('a secret is found by %s', (_, [saved, live]) => {
    expect(restore(saved, live)).toEqual(whole(saved));
  });

  test('what the owner typed over a mask is the secret, whatever it looks like', () => {
    expect(restore(`Old\nLog in with ${one}.\n`, 'New\nLog in with open sesame.\n')).toEqual(
      whole('Old\nLog in with open sesame.\n'),
    );
    expect(restore(`Key:\n${one}\nOld\n`, 'Key:\nsesame\nNew\n')).toEqual(
      whole('Key:\nsesame\nOld\n'),
    );
  });

  test.each([`All is new: ${one} or ${two}\n`, 'Work: sesame, since Monday\n'])(
    'a secret with no certain place is not guessed at, and is not to be lost',
    (live) => {
      expect(restore(`Work: ${one} (old)\n`, live)).toEqual({
        text: 'Work: <masked:GitHub token> (old)\n',
        unfilled: [{ line: 1, label: 'GitHub token' }],
        wouldLoseSecret: true,
      });
    },
  );

  test('a secret of another kind is not the missing one', () => {
    const live = `All is new: ${['hf', noise(34)].join('_')}\n`;
    expect(restore(`Work ${one}\n`, live).wouldLoseSecret).toBe(false);
  });
});

describe('masking and filling give back the file', () => {
  const OPTIONS = { seed: 11, numRuns: 200 };
  const secret = fc.tuple(fc.nat(3), fc.nat()).map(([shape, seed]) => {
    const random = `${noise(36, seed)}a1B2`;
    return [github(seed), `hf_${random}`, `redis://u:${random}@h`, `API_KEY=${random}`][shape];
  });
  const words = fc.stringMatching(/^[a-zé密 #*:"-]{0,12}$/);
  const encoding = fc.constantFrom('utf8', 'latin1', 'utf16le');
  const shuffled = (items) =>
    items.chain((list) =>
      fc.tuple(fc.constant(list), fc.shuffledSubarray(list, { minLength: list.length })),
    );

  test('for notes, whatever their encoding and however the live lines have moved', () => {
    const lines = fc
      .array(fc.tuple(words, secret, words), { minLength: 1, maxLength: 8 })
      .map((list) => list.map((parts, index) => `Item ${index} ${parts.join(' ')}`));
    const lineEnd = fc.constantFrom('\n', '\r\n');
    const property = fc.property(shuffled(lines), encoding, lineEnd, ([saved, live], as, end) => {
      const encode = (list) => Buffer.from(list.join(end) + end, as);
      const stored = {
        path: 'a.md',
        ...maskSecrets({ path: 'a.md', bytes: encode(saved) }, false),
      };
      expect(stored.bytes.toString(as)).not.toMatch(/[A-Za-z0-9]{30}/);
      expect(fillMasks(stored, encode(saved), false).bytes).toEqual(encode(saved));
      expect(fillMasks(stored, encode(['New', ...live]), false).bytes).toEqual(encode(saved));
    });
    fc.assert(property, OPTIONS);
  });

  test('for settings, however the live keys have moved', () => {
    const value = fc.oneof(secret, fc.string({ minLength: 1, maxLength: 120 }));
    const entries = fc
      .array(fc.record({ apiKey: value, note: value }), { minLength: 1, maxLength: 6 })
      .map((list) => list.map((entry, index) => [`p${index}`, entry]));
    const format = fc.constantFrom(['a.json', json], ['a.yaml', stringify]);
    const property = fc.property(shuffled(entries), format, ([saved, live], [path, write]) => {
      const text = write(Object.fromEntries(saved));
      const other = write({ added: 1, ...Object.fromEntries(live) });
      expect(restore(text, other, path)).toEqual(whole(text));
    });
    fc.assert(property, OPTIONS);
  });
});
