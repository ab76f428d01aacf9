import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { decodeText } from '../../daemon/importers/text/decode.ts';
import { refusalOf } from './fixtures.ts';

const japanese = '私は潮の満ち引きを記録しています。水深を推測することは決してありません。\n';

test.each(['utf-8', 'utf-16le', 'utf-16be'])('reads %s with and without a BOM', async (name) => {
  for (const text of ['# Wren 🐦\nCafé\n', japanese]) {
    for (const addBOM of [true, false]) {
      expect(await decodeText(iconv.encode(text, name, { addBOM }), 'a.md')).toBe(text);
    }
  }
});

test('turns CRLF and CR into LF, and keeps tabs', async () => {
  expect(await decodeText(Buffer.from('a\r\nb\rc\td'), 'a.md')).toBe('a\nb\nc\td');
});

test.each([
  ['windows-1252', 'Café'],
  ['windows-1252', 'I don’t guess – ever.'],
  [
    'windows-1252',
    'Je ne devine jamais la profondeur, même près du récif où la mer est très calme.',
  ],
  ['windows-1252', 'Ich schätze die Tiefe nie, auch wenn der Kapitän es für übermäßig hält.'],
  [
    'windows-1250',
    'Nigdy nie zgaduję głębokości, nawet jeśli woda jest spokojna i się nie zmienia.',
  ],
  ['windows-1251', 'Я веду таблицы приливов и никогда не угадываю глубину, что бы ни просили.'],
  ['koi8-r', 'Я веду таблицы приливов и никогда не угадываю глубину, что бы ни просили.'],
  ['shift_jis', japanese],
  ['gbk', '我是一个记录潮汐的助手，我不会在没有数据的时候去猜测水的深度，这是我的工作。'],
  [
    'euc-kr',
    '나는 조수 표를 기록하는 도우미이고 수심을 절대로 추측하지 않습니다. 그것이 나의 일입니다.',
  ],
])('reads %s among English keys: %s', async (encoding, summary) => {
  const text = `meta:\n  agent_name: Wren\n  self_summary: ${summary}\nrecovery:\n  instructions: Ask.\n`;
  expect(await decodeText(iconv.encode(text, encoding), 'a.yaml')).toBe(text);
});

test.each([
  ['too little text to tell', iconv.encode('a\nname: 潮汐\n', 'gbk'), /^a\.md:2: is not UTF-8/],
  ['damaged UTF-8', Buffer.from([...Buffer.from(japanese), 0xe9]), /^a\.md:2: .*damaged/],
  ['cut UTF-16', Buffer.from([0xff, 0xfe, 0x41, 0, 0x42]), /cut short/],
  ['binary data', Buffer.from([0x89, 0x50, 0, 0, 0, 0x0d, 1, 2]), /binary/],
])('refuses %s, naming the cause and the fix', async (_case, bytes, message) => {
  const error = await refusalOf(decodeText(bytes, 'a.md'));
  expect(error.message).toMatch(message);
  expect(error.details.hint).toContain('UTF-8');
});
