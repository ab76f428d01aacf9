import { expect, test } from 'vitest';
import { ownerOf } from '../../daemon/capsule/personal/owner.ts';
import { Replacer } from '../../daemon/capsule/personal/replacer.ts';

function replace(text, user_relationship = '', agent = 'Pip') {
  const owner = ownerOf({ relationship_model: { user_relationship } });
  return new Replacer({ owner, privateTerms: ['Blue Fig', 'owner'], agentNames: [agent] }).text(
    text,
  );
}

test.each([
  [
    'Name: Odile Varnish (Odi)',
    "Odile's, ODI and odile-notes",
    "[owner]'s, [owner] and [owner]-notes",
  ],
  ['| **Name** | Dr. José Peña |\r\n', 'Ask Jose or Peña.', 'Ask [owner] or [owner].'],
  ['Odile is a buyer who works at Tinsel Mills Ltd.', 'Odile, Tinsel Mills', '[owner], [employer]'],
  ['# USER.md — About Odile', 'Odile, not a crocodile', '[owner], not a crocodile'],
  ['# Odile Varnish — Owner', 'Ask Varnish.', 'Ask [owner].'],
  ['Friendly, and direct.', 'Be friendly.', 'Be friendly.'],
  ['- 姓名：王小明', '不要替王小明发言', '不要替[owner]发言'],
  ['Name: Will Mark', 'Will will mark it. Mark the day.', '[owner] will mark it. Mark the day.'],
  ['Name: Pip Varnish', 'Pip serves Pip Varnish.', 'Pip serves [owner].'],
  [
    '# USER.md - About Your Human\n- **Name:** _(optional)_',
    'Your human, optional',
    'Your human, optional',
  ],
])('reads the owner from %j', (user, text, expected) => {
  expect(replace(text, user)).toBe(expected);
});

test.each([
  ['a.b+c@mail.example.org.', '[email].'],
  ['+44 20 7946 0000, (555) 010-0199 or 07700 900123', '[phone], [phone] or [phone]'],
  ['/home/odi/notes and C:\\Users\\Odi V\\x', '[home]/notes and [home]\\x'],
  ['http://192.168.0.5:80, fd12:3456::1, nas.local', 'http://[address]:80, [address], [address]'],
  ['the blue-fig deal', 'the [private] deal'],
])('replaces %j', (text, expected) => {
  expect(replace(text)).toBe(expected);
});

test.each([
  'On 2026-01-02 09:30, or 01.02.2026 10:00, pay 1 000 000 for order 1234567890.',
  'Use node@20.1.0, git@example.org:a/b, logo@2x.png and v10.0.0.1.',
  'Read .env.local, CLAUDE.local.md and https://example.org/home/page on 127.0.0.1.',
  'Ask [owner].',
])('leaves %j', (text) => {
  expect(replace(text)).toBe(text);
});
