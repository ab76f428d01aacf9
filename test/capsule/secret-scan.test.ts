import { rules } from '@secretlint/secretlint-rule-preset-recommend';
import { expect, test } from 'vitest';
import { maskSecrets } from '../../daemon/capsule/masks/index.ts';
import { scanFile } from '../../daemon/capsule/secret-scan.ts';
import { fakeSecret, noise } from '../support/capsules.ts';

const scan = (text) => scanFile({ path: 'a.md', bytes: Buffer.from(text) });
const hex = (length) => noise(length, 'hex', 'hex');
const base64 = (text) => Buffer.from(text).toString('base64');

test.each([
  ['Agent Capsule token', 'avl_', noise(40)],
  ['GitHub token', 'github_pat_', noise(82)],
  ['GitLab token', 'glpat-', noise(20)],
  ['Google key', 'GOCSPX-', noise(28)],
  ['Google token', 'ya29.', noise(90)],
  ['Google token', '1//0', noise(90)],
  ['Stripe key', 'whsec_', noise(32)],
  ['AWS secret key', 'SecretAccessKey: ', noise(40)],
  ['Discord bot token', `M${noise(24)}.`, `${noise(6)}.${noise(30)}`],
  ['Discord webhook', `discord.com/api/webhooks/${'12'.repeat(9)}/`, noise(68)],
  ['model provider key', 'gsk_', noise(52)],
  ['model provider key', 'xai-', noise(80)],
  ['model provider key', 'nvapi-', noise(64)],
  ['model provider key', 'sk-cp-', noise(100)],
  ['Notion token', 'ntn_', noise(46)],
  ['Supabase key', 'sb_secret_', noise(31)],
  ['DigitalOcean token', 'dop_v1_', hex(64)],
  ['Tailscale key', 'tskey-auth-', `${noise(12)}-${noise(32)}`],
  ['PyPI token', 'pypi-AgE', noise(90)],
  ['age identity', 'AGE-SECRET-KEY-1', noise(58).toUpperCase()],
  ['JSON web token', `eyJ${noise(20)}.`, `eyJ${noise(40)}.${noise(43)}`],
  ['Slack token', 'https://hooks.slack.com/services/', `T${noise(8)}/B${noise(8)}/${noise(24)}`],
  ['Linear key', 'lin_api_', noise(40)],
  ['SendGrid key', 'SG.', `${noise(22)}.${noise(43)}`],
  ['Shopify token', 'shpat_', hex(32)],
  ['1Password token', 'ops_', base64(JSON.stringify({ key: noise(90) }))],
  ['password in a URL', 'https://ada:', `${noise(4)}@example.org`],
])('a %s that begins with %s gets past the quick look for signs', (kind, prefix, rest) => {
  expect(scan(`See ${prefix}${rest} there.`)).toMatchObject([
    { level: 'high', message: `holds a secret (${kind})` },
  ]);
});

test('Secretlint has no new rule, which would need a name and a sign', () => {
  expect(rules).toHaveLength(15);
});

test.each(['xoxb-test-token', 'https://x-access-token:GH_TOKEN@github.com/a/b'])(
  '%s is let through',
  (text) => expect(scan(text)).toEqual([]),
);

test('a secret is found once, on its line, wherever the edge of a window falls', () => {
  for (let lines = 131_050; lines < 131_075; lines++) {
    expect(scan(`${'a\n'.repeat(lines)}${fakeSecret()}\n`)).toMatchObject([{ line: lines + 1 }]);
  }
});

test('a secret is found at the end of megabytes of base64', () => {
  const text = base64(`${'word '.repeat(2_000_000)}${fakeSecret()}`);
  expect(scan(text)).toMatchObject([{ level: 'high', line: 1 }]);
});

test.each(['A', '1', ' ', '[', '"', '- ', 'key=', '?token=', 'a: "\n ', 'eyJ-', '://a:'])(
  'masking gets through a long run of %j, and finds the secret after it',
  (unit) => {
    const bytes = Buffer.from(`${unit.repeat(300_000 / unit.length)}\n${fakeSecret()}`);
    for (const path of ['a.json', 'a.yaml']) {
      expect(maskSecrets({ path, bytes }, true).bytes.includes(fakeSecret())).toBe(false);
    }
  },
);
