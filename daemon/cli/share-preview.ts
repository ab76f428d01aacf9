import { type Replacement, STAND_INS, standIn } from '../../schemas/personal.ts';
import type { ShareAnswer } from '../../schemas/responses.ts';
import type { Exposure } from '../../schemas/status.ts';
import { count } from '../capsule/count.ts';
import { printable } from '../capsule/printable.ts';
import { toYaml } from '../capsule/yaml.ts';
import { oneLine, paint } from './terminal.ts';

function marked(line: string): string {
  return `  ${printable(line).replace(STAND_INS, (found) => paint('yellow', found))}`;
}

export function replacedLines(replaced: Replacement[] = []): string[] {
  if (replaced.length === 0) return [];
  return [
    'Replaced (--keep-personal publishes these as they are):',
    ...replaced.map(
      (item) =>
        `  ${oneLine(item.text)} → ${paint('yellow', standIn(item.kind))} (${count(item.count, 'time')})`,
    ),
  ];
}

export function exposureLine({ slug, agent, version_number, kinds }: Exposure): string {
  const what = kinds.join(', ').replaceAll('_', ' ');
  const target = version_number === null ? agent : `${agent} ${version_number}`;
  return `Share     ${slug} shows personal text (${what}); replace it with \`capsule share ${target} --slug ${slug}\``;
}

/** All the text of a dry run: the newest version whole, and of the others each line not yet seen. */
export function previewLines({ share, preview, replaced }: ShareAnswer): string[] {
  if (!preview) return [];
  const { title, description, tags } = preview.share;
  const heading = new Set([title, description, preview.agent.description, tags.join(', ')]);
  const lines = [...heading].filter(Boolean).map(marked);
  const seen = new Set<string>();
  for (const { version_number, public_notes, capsule } of preview.timeline.toReversed()) {
    const text = `${public_notes}\n${toYaml(capsule)}`.split('\n');
    const unseen = text.filter((line) => line !== '' && !seen.has(line));
    const label = `Version ${version_number}${seen.size > 0 ? ' also has' : ''}:`;
    if (unseen.length > 0) lines.push(paint('bold', label), ...unseen.map(marked));
    for (const line of unseen) seen.add(line);
  }
  const later = share.follow ? ', and every later one,' : '';
  return [
    ...lines,
    ...replacedLines(replaced),
    `This publishes ${count(preview.timeline.length, 'version')}${later} at ${share.url}`,
    `Sections: ${share.public_sections.join(', ')}`,
  ];
}
