import { generateKeyPairSync } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { findMasks, maskSecrets } from '../../daemon/capsule/masks/index.ts';
import { fakeSecret, noise } from '../support/capsules.ts';

const token = fakeSecret();
const random = noise(32, 'random');
const variable = (name) => `$\{${name}}`;
const pem = generateKeyPairSync('rsa', { modulusLength: 1024 })
  .privateKey.export({ type: 'pkcs8', format: 'pem' })
  .trim();
const base64 = (text) => Buffer.from(text).toString('base64');

function mask(text, path = 'notes.md', isSettings = false) {
  const { bytes } = maskSecrets({ path, bytes: Buffer.from(text) }, isSettings);
  expect(maskSecrets({ path, bytes }, isSettings).bytes).toBe(bytes);
  return Buffer.from(bytes).toString();
}

describe('in prose and scripts', () => {
  test.each(
    Object.entries({
      'a token': [`Use ${token}.`, 'Use <masked:GitHub token>.'],
      'a bot token': [`/bot123456789:${noise(35)}/x`, '/bot<masked:Telegram bot token>/x'],
      "a URL's password": [
        `postgres://app:${noise(7)}@${noise(6)}@db/app`,
        'postgres://app:<masked:password in a URL>@db/app',
      ],
      "AWS's secret key": [
        `aws_secret_access_key = ${noise(40)}\n`,
        'aws_secret_access_key = <masked:AWS secret key>\n',
      ],
      'a private key': [`a\n${pem}\nb`, 'a\n<masked:private key>\nb'],
      'a private key in JSON': [JSON.stringify([pem, 1]), '["<masked:private key>",1]'],
      'a quoted private key': [`${pem.replace(/^/gm, '> ')}\nb`, '> <masked:private key>\nb'],
      'a private key cut short': [
        `${pem.split('\n', 4).join('\n')}\nThat is all.`,
        '<masked:private key>\nThat is all.',
      ],
      'a key in base64': [`k: ${base64(pem)} b`, 'k: <masked:private key> b'],
      'a key in wrapped base64': [
        `${base64(pem).replace(/.{76}(?!=*$)/g, '$&\n')}\n\nb`,
        '<masked:private key>\n\nb',
      ],
      'an assignment': [`export API_KEY="${random}"`, 'export API_KEY="<masked:API_KEY>"'],
      'a bold name': [`- **Token:** \`${random}\``, '- **Token:** `<masked:Token>`'],
      'a header': [
        `-H "Authorization: Bearer ${random}"`,
        '-H "Authorization: Bearer <masked:Authorization>"',
      ],
      'a name in Chinese': [`密钥：${random}。`, '密钥：<masked:API key>。'],
      'a password': [`Password: ${noise(8)}7!`, 'Password: <masked:Password>'],
      "sshpass's password": [`sshpass -p '${noise(8)}7'`, "sshpass -p '<masked:password>'"],
      'a repeat with no name': [
        `secret=${random}\nsign(${random})`,
        'secret=<masked:secret>\nsign(<masked:secret>)',
      ],
    }),
  )('%s is masked, and nothing around it', (_, [text, expected]) => {
    expect(mask(text)).toBe(expected);
  });

  test.each([
    'token = getToken2(x)',
    'const apiKey = config.oauth2.clientSecretV2;',
    'password = form2value',
    '# Then pass `--inspect=9229`.',
    `API_KEY=${variable('OPENAI_API_KEY')}`,
    'API_KEY = "your-api-key-goes-here-2026"',
    'token = "refreshTokenForOAuth2Client"',
    `next_page_token = "${random}"`,
    `folder_token = "${noise(27)}"`,
    `commit = "${noise(40, 'hex', 'hex')}"`,
    `token = "${'1'.repeat(200)}g"`,
  ])('%s is kept', (text) => {
    const bytes = Buffer.from(text);
    expect(maskSecrets({ path: 'run.py', bytes }, false).bytes).toBe(bytes);
  });
});

test.each(
  Object.entries({
    'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
    'a legacy code page': (text) => Buffer.from(text, 'latin1'),
    'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    'unmarked big-endian UTF-16': (text) => Buffer.from(text, 'utf16le').swap16(),
  }),
)('a file in %s keeps every other byte', (_, encode) => {
  const around = (secret) => encode(`café\r\n\r\nclé ${secret} à moi\r\n`);
  const { bytes, wouldBeRefused } = maskSecrets({ path: 'a.md', bytes: around(token) }, false);
  expect([bytes, wouldBeRefused]).toEqual([around('<masked:GitHub token>'), true]);
  expect(findMasks(bytes)).toEqual([{ line: 3, label: 'GitHub token' }]);
});

test('a binary file with a secret, or a file named by one, cannot be masked', () => {
  const binary = Buffer.from(`\0\x01\x02\0\0\0 ${token}`);
  expect(maskSecrets({ path: 'a.bin', bytes: binary }, false)).toBeUndefined();
  expect(maskSecrets({ path: `${token}.md`, bytes: Buffer.from('a') }, false)).toBeUndefined();
});

describe('in settings', () => {
  const harmless = {
    maxTokens: 4096,
    env_key: 'OPENAI_API_KEY',
    apiKeyHelper: 'get-key.sh',
    tokenFile: 'token.txt',
    auth: { mode: 'token' },
    apiKey: variable('KEY'),
    token: '',
    secret: 'YOUR_SECRET',
    env: { NODE_ENV: 'production', PROJECT_ID: noise(20, 'id') },
  };
  const settings = (of) => ({
    harmless,
    telegram: { botToken: of('botToken', 'short'), password: of('password', 'two words: #1') },
    mcp: {
      args: ['--api-key', of('api-key', 'abc'), `--token=${of('token', 'abc123')}`, '--port', '80'],
      env: { SERVICE: of('SERVICE', random) },
      headers: { Authorization: `Bearer ${of('Authorization', 'abc')}` },
      url: `https://example.org/${of('url', noise(30, 'path'))}/sse?token=${of('token', 'a1b2')}&x=1`,
    },
    cookie: of('cookie', `a=${noise(60, 'a')}; b=${noise(60, 'b')}; c=${noise(60, 'c')}`),
  });
  const live = settings((_, value) => value);
  const masked = settings((label) => `<masked:${label}>`);

  test('JSON loses its secret values and stays valid', () => {
    expect(JSON.parse(mask(JSON.stringify(live), 'a.json', true))).toEqual(masked);
  });

  test.each([{}, { collectionStyle: 'flow' }, { defaultStringType: 'QUOTE_SINGLE' }])(
    'YAML written with %j loses its secret values and stays valid',
    (style) => {
      expect(parse(mask(stringify(live, style), 'a.yaml', true))).toEqual(masked);
    },
  );

  test('JSON5 and TOML keep their comments and quotes', () => {
    expect(mask("{ // it's mine\n a: { token: 'abc', password: 1234 } }", 'a.json', true)).toBe(
      `{ // it's mine\n a: { token: '<masked:token>', password: "<masked:password>" } }`,
    );
    expect(mask("[a.b] # it's mine\nenv = { MY_TOKEN = 'abc' }\n", 'a.toml', true)).toBe(
      "[a.b] # it's mine\nenv = { MY_TOKEN = '<masked:MY_TOKEN>' }\n",
    );
  });

  test('a line of a folded prompt is not taken for a key', () => {
    const text = 'prompt: "Ask for the\n  password: politely"\n';
    expect(mask(text, 'a.yaml', true)).toBe(text);
  });

  test('any other data file loses only what looks like a credential', () => {
    const text = JSON.stringify({ token: 'SOL', api_key: random });
    expect(JSON.parse(mask(text, 'coins.json'))).toEqual({
      token: 'SOL',
      api_key: '<masked:api_key>',
    });
  });
});
