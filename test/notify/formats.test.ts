import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sendAtOnce } from '../../daemon/services/notify/courier.ts';
import { Mailbox } from '../../daemon/services/notify/mailbox.ts';
import { formatOf } from '../../schemas/notify.ts';
import { tempFolder } from '../support/folders.ts';
import { testReceiver } from './receiver.ts';

const ORIGIN = 'https://capsule.example';
const MARKUP =
  '@everyone <!channel> <@1> **bold** [a](https://b.example)\r\nClick: 海 & $(touch made)';

function alarm(id, details = [MARKUP]) {
  const summary = `tern v${id} raised an alarm: boundary removed.`;
  const facts = { alarm: { id: String(id), kind: 'boundary_removed' } };
  return { kind: 'alarm', key: String(id), agent: 'tern', summary, details, ...facts };
}

async function sent(format, tidings = [alarm(1)], details = true) {
  const receiver = await testReceiver();
  const url = `${receiver.url}/hook?chat_id=-42`;
  const mailbox = new Mailbox(tempFolder(), { url, format, details });
  expect(await sendAtOnce(mailbox, ORIGIN, tidings)).toBeUndefined();
  return receiver.requests[0];
}

test.each([
  ['https://hooks.slack.com/services/a/b/c', 'slack'],
  ['https://discord.com/api/webhooks/1/a', 'discord'],
  ['https://discord.com/api/webhooks/1/a/slack', 'slack'],
  ['https://api.telegram.org/bot1:a/sendMessage?chat_id=2', 'telegram'],
  ['https://ntfy.sh/topic', 'ntfy'],
  ['https://notdiscord.com/hooks.slack.com', 'webhook'],
])('%s is taken for %s', (url, format) => {
  expect(formatOf(url, undefined)).toBe(format);
});

test("an agent's text stays text in each chat", async () => {
  const slack = JSON.parse((await sent('slack')).body);
  expect(slack.mrkdwn).toBe(false);
  expect(slack.text).toContain('&lt;!channel&gt;');
  expect(slack.text).not.toMatch(/[<>]|@everyone|https:\/\/b/);

  const discord = JSON.parse((await sent('discord')).body);
  expect(discord.allowed_mentions).toEqual({ parse: [] });
  expect(discord.content).toContain('\\*\\*bold\\*\\* \\[a\\]');

  const telegram = JSON.parse((await sent('telegram')).body);
  expect(telegram).toMatchObject({ chat_id: '-42', text: expect.stringContaining('**bold**') });
  expect(telegram).not.toHaveProperty('parse_mode');

  const { headers, body } = await sent('ntfy');
  expect(headers.click).toBe(`${ORIGIN}/console/#/alarms/tern/1`);
  expect(body).toContain(' Click: 海 &');
});

test.each([
  ['slack', 3000, (body) => JSON.parse(body).text],
  ['discord', 2000, (body) => JSON.parse(body).content],
  ['telegram', 4096, (body) => JSON.parse(body).text],
  ['ntfy', 4095, (body) => body],
])('%s gets no more than it takes, and no details unasked', async (format, limit, textOf) => {
  const long = Array(9).fill('海<*'.repeat(2000));
  const many = Array.from({ length: 300 }, (_, index) => alarm(index, long));
  for (const tidings of [many, many.slice(0, 1)]) {
    const text = textOf((await sent(format, tidings)).body);
    expect(Buffer.byteLength(text)).toBeLessThanOrEqual(limit);
    expect(text).toMatch(/alarms\/tern\/0\n.*capsule review/s);
  }
  expect((await sent(format, [alarm(1)], false)).body).not.toContain('bold');
});

test('a command gets the message on standard input and in variables, unexpanded', async () => {
  const home = tempFolder();
  const command = 'cat > input; echo "$CAPSULE_MESSAGE" > variable';
  await sendAtOnce(new Mailbox(home, { command, details: true }), ORIGIN, [alarm(1)]);
  expect(fs.readdirSync(home).sort()).toEqual(['input', 'variable']);
  for (const name of ['input', 'variable'])
    expect(fs.readFileSync(join(home, name), 'utf8')).toContain('$(touch made)');
});

test("a URL's user and password are sent as a login", async () => {
  const receiver = await testReceiver();
  const url = receiver.url.replace('//', '//tern:a%40b@');
  await sendAtOnce(new Mailbox(tempFolder(), { url }), ORIGIN, [alarm(1)]);
  expect(receiver.requests[0].headers.authorization).toBe(`Basic ${btoa('tern:a@b')}`);
});
