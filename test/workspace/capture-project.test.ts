import { describe, expect, test } from 'vitest';
import { tempFolder } from '../support/folders.ts';
import { kinds, owner, SESSION, within } from './owner.ts';

function project(instructions, files = {}) {
  const code = { 'package.json': '{}', 'src/main.ts': 'export {};', 'README.md': '# Shop' };
  return { ...within('work/shop', { 'CLAUDE.md': instructions, ...code }), ...files };
}

describe('a code project', () => {
  test('gives what the runtime loads and its Markdown, and leaves the code', async () => {
    const kim = owner(
      project('Be brief. See @src/schema.ts', {
        'work/shop/src/schema.ts': 'export {};',
        'work/shop/.claude/skills/ship/run.sh': 'true',
        'work/shop/test/a.test.ts': '',
        '.claude/CLAUDE.md': 'Use tabs.',
        '.claude/.credentials.json': '{}',
      }),
    );
    const folder = `.claude/projects/${kim.at('work/shop').replace(/[^a-z0-9]/gi, '-')}`;
    kim.write(within(folder, { 'memory/MEMORY.md': 'Ships on Friday.', 'a.jsonl': SESSION }));
    const { status, captured, skipped } = await kim.save('work/shop');
    expect(status).toBe(0);
    expect(captured).toEqual([
      '.claude/skills/ship/run.sh',
      'CLAUDE.md',
      'README.md',
      'src/schema.ts',
      `~/${folder}/memory/MEMORY.md`,
      '~/.claude/CLAUDE.md',
    ]);
    expect(kinds(skipped)).toMatchObject({ 'src/main.ts': 'code', 'test/': 'code' });
  });

  test("follows imports through the project, the user's folder and the home", async () => {
    const kim = owner(
      project('@.notes/a.md and @~/style/tone.md, not `@~/style/quoted.md`, @.env or @nobody', {
        'work/shop/.notes/a.md': '@b.txt',
        'work/shop/.notes/b.txt': '@a.md',
        'work/shop/.env': 'A=1',
        '.claude/CLAUDE.md': '@mine.md',
        '.claude/mine.md': '@../style/mine.md',
        ...within('style', { 'tone.md': 'Dry.', 'mine.md': 'Tabs.', 'quoted.md': 'No.' }),
      }),
    );
    expect((await kim.save('work/shop')).captured).toEqual([
      '.notes/a.md',
      '.notes/b.txt',
      'CLAUDE.md',
      'README.md',
      '~/.claude/CLAUDE.md',
      '~/.claude/mine.md',
      '~/style/mine.md',
      '~/style/tone.md',
    ]);
  });

  test('follows the imports of a file with a stray byte, and says that it cannot be read', async () => {
    const text = Buffer.concat([
      Buffer.from('Café, thé, crème, déjà vu '),
      Buffer.from([0xff]),
      Buffer.from('\n@src/main.ts'),
    ]);
    const { captured, stderr } = await owner(project(text)).save('work/shop');
    expect(captured).toContain('src/main.ts');
    expect(stderr).toMatch(/CLAUDE\.md.*not read into the capsule/);
  });

  test('takes the CLAUDE.md files of the folders around it, and their imports', async () => {
    const kim = owner(
      project('Be brief.', {
        'CLAUDE.md': 'At home.',
        'work/CLAUDE.local.md': '@team.md',
        'work/.claude/CLAUDE.md': 'At work.',
        'work/team.md': 'We are three.',
        'work/unrelated.md': 'No.',
        'work/other/CLAUDE.md': 'No.',
      }),
    );
    const { agent, captured } = await kim.save('work/shop');
    expect(captured.filter((path) => path.startsWith('~'))).toEqual([
      '~/CLAUDE.md',
      '~/work/.claude/CLAUDE.md',
      '~/work/CLAUDE.local.md',
      '~/work/team.md',
    ]);
    kim.write({ 'work/.claude/CLAUDE.md': 'Spoiled.' });
    await kim.capsule.json('restore', agent, '--all-places', '--force');
    expect(kim.read('work/.claude/CLAUDE.md')).toBe('At work.');
  });

  test('names an import that no place may hold, until it is excluded', async () => {
    const far = tempFolder({ 'team.md': 'Ours.' });
    const kim = owner(project(`@${far}/team.md @~/.rules/a.md`, { '.rules/a.md': 'Mine.' }));
    const first = await kim.save('work/shop');
    expect(first.status).toBe(3);
    expect(kinds(first.omissions)).toEqual({
      [`${far}/team.md`]: 'outside',
      '~/.rules/a.md': 'outside',
    });
    const second = await kim.save('work/shop', '--exclude', far, '--exclude', '~/.rules/a.md');
    expect(second.omissions).toEqual([]);
    expect(second.stderr).not.toContain('matches nothing');
  });

  test('keeps its other places out of the capsule', async () => {
    const kim = owner(
      project('Be brief. @~/own.md', { 'own.md': 'Zanzibar', '.claude/CLAUDE.md': 'Zanzibar' }),
    );
    const { agent, captured } = await kim.save('work/shop');
    expect(captured).toEqual(expect.arrayContaining(['~/own.md', '~/.claude/CLAUDE.md']));
    const { stdout } = await kim.capsule('prompt', agent);
    expect(stdout).toContain('Be brief.');
    expect(stdout).not.toContain('Zanzibar');
  });

  test('--no-places keeps to the folder, and is remembered until --places', async () => {
    const kim = owner(project('@~/own.md', { 'own.md': 'a', '.claude/CLAUDE.md': 'b' }));
    const own = ['CLAUDE.md', 'README.md'];
    expect((await kim.save('work/shop', '--no-places')).captured).toEqual(own);
    expect((await kim.save('work/shop')).captured).toEqual(own);
    expect((await kim.save('work/shop', '--places')).captured).toHaveLength(4);
  });

  test('--runtime overrides the guess, and is remembered', async () => {
    const kim = owner(project('Be brief.', { '.claude/CLAUDE.md': 'a', '.codex/AGENTS.md': 'b' }));
    const expected = ['CLAUDE.md', 'README.md', '~/.codex/AGENTS.md'];
    expect((await kim.save('work/shop', '--runtime', 'codex')).captured).toEqual(expected);
    expect((await kim.save('work/shop')).captured).toEqual(expected);
  });
});
