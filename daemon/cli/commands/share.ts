import type { Command } from 'commander';
import { CapsuleError } from '../../../schemas/error.ts';
import type { CreateTimelineShare } from '../../../schemas/requests.ts';
import type {
  AgentAnswer,
  AgentDetail,
  ShareAnswer,
  ShareList,
  ShareView,
} from '../../../schemas/responses.ts';
import { agentPath, unlessMissing, versionPath } from '../../http/client.ts';
import { action, collect, define, type Invocation, type Outcome } from '../command.ts';
import type { Api } from '../connect.ts';
import { fetchShare } from '../fetch-share.ts';
import { previewLines, replacedLines } from '../share-preview.ts';
import { confirm, note, oneLine, table } from '../terminal.ts';

interface ShareOptions {
  slug?: string;
  title?: string;
  description?: string;
  tag?: string[];
  sections?: string;
  follow?: boolean;
  clone?: boolean;
  keepPersonal?: boolean;
  skillDescriptions?: boolean;
  dryRun?: boolean;
  yes?: boolean;
}

async function liveShares(api: Api): Promise<ShareView[]> {
  return (await api.get<ShareList>('/api/public-shares')).shares.filter(
    (share) => share.status === 'active',
  );
}

function toRequest(options: ShareOptions): CreateTimelineShare {
  const sections = options.sections?.split(',').map((name) => [name.trim(), true]);
  return {
    keep_settings: true,
    slug: options.slug,
    title: options.title,
    description: options.description,
    public_profile: { tags: options.tag },
    public_fields: sections && Object.fromEntries(sections),
    allow_clone: options.clone,
    follow: options.follow,
    keep_personal: options.keepPersonal,
    skill_descriptions: options.skillDescriptions,
  };
}

async function share({
  api,
  args: [agent, version],
  options,
}: Invocation<ShareOptions, [string, string?]>): Promise<Outcome> {
  const path =
    version === undefined
      ? agentPath(agent, '/public-share')
      : versionPath(agent, version, '/public-capsule-share');
  const request = toRequest(options);
  if (options.dryRun || !options.yes) {
    const trial = await api.post<ShareAnswer>(path, { ...request, dry_run: true });
    if (options.dryRun)
      return { json: trial, lines: [...previewLines(trial), 'Nothing was published.'] };
    note(previewLines(trial).join('\n'));
    // The home is not held while a person thinks.
    await api.close();
    await confirm('Publish?', false);
  }
  const answer = await api.post<ShareAnswer>(path, request);
  const sections = options.yes
    ? [`Sections: ${answer.share.public_sections.join(', ')}`, ...replacedLines(answer.replaced)]
    : [];
  const next = (await api.daemonUrl())
    ? []
    : [
        'No daemon is running: see it with `capsule serve`, or write the pages with `capsule build`.',
      ];
  return { json: answer, lines: [`Shared at ${answer.share.url}`, ...sections, ...next] };
}

/** The share at an address, or else the only one of the agent of that name. */
async function findShare(api: Api, reference: string): Promise<string> {
  const slug = /\/(?:agents|capsules)\/([a-z0-9-]+)/.exec(reference)?.[1] ?? reference;
  const live = await liveShares(api);
  if (live.some((item) => item.slug === slug || item.id === slug)) return slug;
  const agent = (await unlessMissing(api.get<AgentDetail>(agentPath(reference))))?.agent;
  const own = live.filter((item) => item.agent_id === agent?.id).map((item) => item.slug);
  if (own.length <= 1) return own[0] ?? slug;
  throw new CapsuleError('conflict', `This agent has several shares: ${own.join(', ')}.`, {
    hint: `Name one, or take all down with \`capsule set ${agent?.slug} --visibility private\`.`,
  });
}

async function unshare({ api, args: [reference] }: Invocation<object, [string]>): Promise<Outcome> {
  const answer = await api.post<ShareAnswer>(
    `/api/public-shares/${encodeURIComponent(await findShare(api, reference))}/unpublish`,
  );
  const others = (await liveShares(api)).filter((item) => item.agent_id === answer.share.agent_id);
  return {
    json: answer,
    lines: [
      `Unpublished ${answer.share.slug}.`,
      ...others.map(({ url }) => `The same agent is still public at ${url}`),
    ],
  };
}

export function addShareCommands(program: Command): void {
  define(
    program,
    'share <agent> [version]',
    "publish an agent's timeline, or one version as a template",
    'share wren --follow',
    'share wren 3 --slug wren-template',
  )
    .option('--slug <slug>', "the share's address (default: the agent's slug)")
    .option('--title <title>', 'its title')
    .option('--description <text>', 'a line about it')
    .option('--tag <tag>', 'a tag for the gallery; repeatable', collect)
    .option('--sections <list>', 'show exactly these sections, such as meta,traits')
    .option('--follow', 'also publish every later version')
    .option('--no-follow', 'stop doing so')
    .option('--clone', 'offer kits and cloning, as a new share does')
    .option('--no-clone', 'offer neither')
    .option('--keep-personal', 'publish names, addresses and private terms as they are')
    .option('--no-keep-personal', 'replace them, as a new share does')
    .option('--skill-descriptions', 'show the descriptions of imported skills')
    .option('--no-skill-descriptions', 'show only their names, as a new share does')
    .option('--dry-run', 'show the text that would go out, and publish nothing')
    .option('-y, --yes', 'do not ask')
    .action(action(share));

  define(program, 'shares', 'list the shares', 'shares').action(
    action(async ({ api }) => {
      const answer = await api.get<ShareList>('/api/public-shares');
      const rows = answer.shares.map((item) => [item.slug, item.kind, item.status, item.url]);
      return {
        json: answer,
        lines:
          rows.length > 0 ? table(['SLUG', 'KIND', 'STATUS', 'URL'], rows) : ['Nothing is shared.'],
      };
    }),
  );

  define(
    program,
    'unshare <slug>',
    'take a share down, by its slug, its URL or its agent',
    'unshare wren',
  ).action(action(unshare));

  define(
    program,
    'clone <url>',
    'make a private agent from a public page, on a daemon or a static host',
    'clone http://127.0.0.1:4747/agents/wren/v3/ --name "My Wren"',
  )
    .option('--name <name>', "the new agent's name")
    .action(
      action(async ({ api, args: [address], options }: Invocation<{ name?: string }, [string]>) => {
        const answer = await api.post<AgentAnswer>('/api/clones', {
          ...(await fetchShare(address)),
          name: options.name,
        });
        const from = answer.agent.cloned_from;
        return {
          json: answer,
          lines: [
            oneLine(
              `Cloned ${from?.agent_name} v${from?.version_number} by ${from?.creator} as ${answer.agent.slug}.`,
            ),
          ],
        };
      }),
    );
}
