import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Nodes } from 'mdast';
import { fromMarkdown } from 'mdast-util-from-markdown';
import { describe, expect, test } from 'vitest';
import { project } from '../../daemon/capsule/projection.ts';
import { renderPrompt } from '../../daemon/capsule/prompt.ts';
import { DEFAULT_PUBLIC_SECTIONS } from '../../schemas/public.ts';
import { hasShared, SHARED } from '../support/folders.ts';
import { cardOf, expectValidCard } from './cards.ts';
import { assertNoChat, importPath, stringsOf } from './fixtures.ts';

const SAMPLES = join(SHARED, 'samples');

function samples(...kinds: string[]): string[] {
  if (!hasShared) return [];
  return kinds.flatMap((kind) => readdirSync(join(SAMPLES, kind)).map((name) => join(kind, name)));
}

function squeeze(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

function paragraphsOf(bytes: Uint8Array): string[] {
  const text = Buffer.from(bytes)
    .toString()
    .replaceAll('\r', '')
    .replace(/^---\n.*?\n---\n/s, '');
  const collect = (node: Nodes): string[] => {
    if (node.type !== 'paragraph' && node.type !== 'code') {
      return 'children' in node ? node.children.flatMap(collect) : [];
    }
    return [squeeze(text.slice(node.position?.start.offset, node.position?.end.offset))];
  };
  return collect(fromMarkdown(text));
}

describe.skipIf(!hasShared)('real files', () => {
  const kinds = ['soul', 'subagent', 'skill', 'workspace', 'card', 'letta', 'eliza'];

  test.each(samples(...kinds))('%s holds no chat and makes a valid card', async (sample) => {
    const { capsule } = assertNoChat(await importPath(join(SAMPLES, sample)));
    expect(capsule.meta.agent_name).not.toMatch(/unnamed|\.\w+$/i);
    expectValidCard(cardOf(capsule));
  });

  test.each(samples('card', 'letta', 'eliza', 'skill'))('%s is recognised', async (sample) => {
    const { format } = await importPath(join(SAMPLES, sample));
    expect(format).toBe(dirname(sample));
  });

  test.each(samples('soul', 'subagent', 'skill'))('%s loses no paragraph', async (sample) => {
    const path = join(SAMPLES, sample);
    const { capsule } = await importPath(path);
    expect(capsule.meta.agent_name).not.toMatch(/\.md|soul|who you are|[[\]*]/i);
    const prompt = squeeze(renderPrompt(capsule, 'plain_text'));
    for (const paragraph of paragraphsOf(readFileSync(path))) expect(prompt).toContain(paragraph);
  });

  test.each(samples('workspace'))('%s is captured exactly and kept private', async (sample) => {
    const { capsule, files = [] } = await importPath(join(SAMPLES, sample));
    const prompt = squeeze(renderPrompt(capsule, 'plain_text'));
    const shared = squeeze(stringsOf(project(capsule, DEFAULT_PUBLIC_SECTIONS)).join(' '));
    expect(files.map((file) => file.path)).toContain('SOUL.md');
    expect(shared).not.toContain(squeeze(capsule.recovery?.instructions ?? ''));
    for (const { path, bytes } of files) {
      expect(bytes).toEqual(readFileSync(join(SAMPLES, sample, path)));
      if (path === 'BOOTSTRAP.md' || !path.endsWith('.md')) continue;
      for (const paragraph of paragraphsOf(bytes)) {
        expect(prompt).toContain(paragraph);
        if (/(USER|MEMORY|TOOLS)\.md$/.test(path)) expect(shared).not.toContain(paragraph);
      }
    }
  });
});
