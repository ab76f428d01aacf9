import type { Command } from 'commander';
import { CapsuleError } from '../../../schemas/error.ts';
import { TRASH_DAYS } from '../../../schemas/records.ts';
import type { TrashEntry, TrashList, Undeleted } from '../../../schemas/trash.ts';
import { count } from '../../capsule/count.ts';
import { action, define, type Invocation } from '../command.ts';
import { shortTime, table } from '../terminal.ts';

function describeTrash(trash: TrashEntry[]): string[] {
  if (trash.length === 0) return ['The trash is empty.'];
  const rows = trash.map((entry) => [
    entry.agent_slug,
    entry.kind === 'agent'
      ? `the agent, with ${count(entry.version_count, 'version')}`
      : `v${entry.version_number}`,
    shortTime(entry.deleted_at),
    shortTime(entry.expires_at),
    entry.id,
  ]);
  return table(['AGENT', 'WHAT', 'DELETED', 'KEPT UNTIL', 'ID'], rows);
}

function isOf({ agent_id, agent_slug, agent_name }: TrashEntry, agent: string): boolean {
  const fold = (text: string): string => text.normalize('NFC').toLowerCase();
  return [agent_id, agent_slug, agent_name].map(fold).includes(fold(agent));
}

/** Of several that went by one name, the last deleted. */
function findEntry(trash: TrashEntry[], agent: string, version: string | undefined): TrashEntry {
  const isMeant = (entry: TrashEntry): boolean => {
    if (version === undefined)
      return entry.id === agent || (entry.kind === 'agent' && isOf(entry, agent));
    const names = [entry.id, `${entry.version_number}`, `v${entry.version_number}`];
    return entry.kind === 'version' && isOf(entry, agent) && names.includes(version);
  };
  const meant = trash.filter(isMeant);
  const entry = meant.find(({ agent_slug }) => agent_slug === agent) ?? meant[0];
  if (entry) return entry;
  const what = version === undefined ? 'agent' : 'version';
  throw new CapsuleError('not_found', `There is no such ${what} in the trash.`, {
    hint: `See \`capsule undelete --list\`. The trash keeps things for ${TRASH_DAYS} days, or until \`capsule gc\`.`,
  });
}

function describeReturn(entry: TrashEntry, { agent, version }: Undeleted): string[] {
  if (version) return [`Brought back ${agent.slug} v${version.version_number}. It is in no share.`];
  const renamed = agent.slug === entry.agent_slug ? '' : ` as ${agent.slug}`;
  return [
    `Brought back ${entry.agent_slug}${renamed}, with ${count(agent.version_count, 'version')}.`,
    'It is private. Its shares stay down, and its tokens stay revoked.',
  ];
}

export function addUndeleteCommand(program: Command): void {
  define(
    program,
    'undelete [agent] [version]',
    'bring a deleted agent or version back from the trash',
    'undelete --list',
    'undelete wren 4',
    'undelete wren --as old-wren',
  )
    .option('--list', 'show what is in the trash, as when no agent is named')
    .option('--as <slug>', 'the slug for the agent (default: its own, or the next that is free)')
    .action(
      action(
        async ({
          api,
          args: [agent, version],
          options,
        }: Invocation<{ list?: boolean; as?: string }, [string?, string?]>) => {
          const { trash } = await api.get<TrashList>('/api/trash');
          if (options.list || agent === undefined) {
            const shown = trash.filter((entry) => agent === undefined || isOf(entry, agent));
            return { json: { trash: shown }, lines: describeTrash(shown) };
          }
          const entry = findEntry(trash, agent, version);
          const answer = await api.post<Undeleted>(`/api/trash/${entry.id}/undelete`, {
            slug: options.as,
          });
          return { json: answer, lines: describeReturn(entry, answer) };
        },
      ),
    );
}
