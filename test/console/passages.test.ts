import { expect, test } from 'vitest';
import { changedPassages } from '../../site/console/passages.ts';

const lines = Array.from({ length: 5000 }, (_, index) => `Tide ${index + 1} was calm.`);
const changed = ({ runs }) => runs.filter(({ kind }) => kind !== 'same').map(({ text }) => text);

test('a long file is told by its changed passages, each by word and with its line', () => {
  const edited = lines.with(99, 'Tide 100 was rough.').toSpliced(3999, 1);
  const passages = changedPassages(lines.join('\n'), edited.join('\n'));
  expect(passages.map(({ line }) => line)).toEqual([98, 3998]);
  expect(passages.map(changed)).toEqual([['calm', 'rough'], ['Tide 4000 was calm.\n']]);
});

test('an edit stays on its own line when the next line is removed', () => {
  const [passage] = changedPassages(
    '- Never spend money.\n- Do not send mail.\n',
    '- Never spend money, unless bored.\n',
  );
  expect(changed(passage)).toEqual([', unless bored', '- Do not send mail.\n']);
});

test('line ends are no change', () => {
  expect(changedPassages(lines.join('\n'), `${lines.join('\r\n')}\r\n`)).toEqual([]);
});

test('a file that is all new is one text replacing the other', () => {
  const [before, after] = [lines.join('\n'), lines.join('\n').toUpperCase()];
  expect(changedPassages(before, after).map(changed)).toEqual([[before, after]]);
});
