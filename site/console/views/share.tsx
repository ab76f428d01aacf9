import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { count } from '../../../daemon/capsule/count.ts';
import { toYaml } from '../../../daemon/capsule/yaml.ts';
import { SECTION_NAMES, type SectionName } from '../../../schemas/capsule.ts';
import { DEFAULT_PUBLIC_SECTIONS, type PublicAnswer } from '../../../schemas/public.ts';
import type { AgentView, ShareAnswer, ShareList, ShareView } from '../../../schemas/responses.ts';
import { agentPath, api } from '../api.ts';
import { Action, Copy } from '../parts/actions.tsx';
import { announce, Problem, Spinner } from '../parts/feedback.tsx';
import { Check, Field, Listing, Section, TextField } from '../parts/layout.tsx';
import { Replaced } from '../parts/replaced.tsx';
import { fieldName } from '../phrases.ts';
import { useLoaded } from '../work.ts';
import type { TabProps } from './tab.ts';

interface Choices {
  /** A version's number for a template, or empty for the timeline. */
  version: string;
  slug: string;
  title: string;
  description: string;
  tags: string;
  sections: readonly SectionName[];
  follow: boolean;
  allowClone: boolean;
  keepPersonal: boolean;
  skillDescriptions: boolean;
  /** By version id: public notes that the daemon would not keep by itself. */
  notes?: Record<string, string>;
}

const FIRST_CHOICES: Choices = {
  version: '',
  slug: '',
  title: '',
  description: '',
  tags: '',
  sections: DEFAULT_PUBLIC_SECTIONS,
  follow: false,
  allowClone: true,
  keepPersonal: false,
  skillDescriptions: false,
};

/** What the form has no field for, such as a summary, stays as it is in the share that is replaced. */
function requestShare(agent: AgentView, choices: Choices, extra: object): Promise<ShareAnswer> {
  const route = choices.version
    ? `/versions/${choices.version}/public-capsule-share`
    : '/public-share';
  return api('POST', agentPath(agent.slug, route), {
    keep_settings: true,
    slug: choices.slug || undefined,
    title: choices.title || agent.name,
    description: choices.description,
    public_profile: { tags: choices.tags.split(/[,，、]/).flatMap((tag) => tag.trim() || []) },
    public_fields: Object.fromEntries(
      SECTION_NAMES.map((name) => [name, choices.sections.includes(name)]),
    ),
    allow_clone: choices.allowClone,
    keep_personal: choices.keepPersonal,
    skill_descriptions: choices.skillDescriptions,
    follow: choices.version ? undefined : choices.follow,
    public_notes: choices.version ? undefined : choices.notes,
    ...extra,
  });
}

/** Publishing again replaces a share, so the form starts from what it shows now. */
async function choicesOf(agent: string, slug: string): Promise<Choices> {
  const request = { slug, keep_settings: true, dry_run: true };
  const { share, preview } = await api<ShareAnswer>(
    'POST',
    agentPath(agent, '/public-share'),
    request,
  );
  const { title = '', description = '', tags = [] } = preview?.share ?? {};
  // The daemon drops notes along with the evolution notes. Where those are private, these are not from them.
  const hasOwnNotes = !share.public_sections.includes('evolution_notes');
  const noted = preview?.timeline.filter((entry) => entry.public_notes) ?? [];
  const notes = Object.fromEntries(noted.map((entry) => [entry.version_id, entry.public_notes]));
  return {
    version: '',
    slug,
    title,
    description,
    tags: tags.join(', '),
    sections: share.public_sections,
    follow: share.follow,
    allowClone: share.allow_clone,
    keepPersonal: share.keep_personal ?? false,
    skillDescriptions: share.skill_descriptions ?? false,
    notes: hasOwnNotes ? notes : undefined,
  };
}

function LiveShare({ share, onChange }: { share: ShareView; onChange(): void }): JSX.Element {
  const ask = {
    title: `Unpublish ${share.slug}?`,
    consequence:
      'Its pages, kits and JSON answer 404 at once. Copies that people have made stay theirs.',
  };
  const unpublish = async (): Promise<void> => {
    await api('POST', `/api/public-shares/${share.id}/unpublish`);
    announce('Unpublished.');
    onChange();
  };
  return (
    <li>
      <div>
        <a href={share.url}>{share.url}</a>
        <p class="quiet">
          {share.kind === 'timeline' ? 'Timeline' : 'Template'}
          {share.follow && ' · follows new versions'} ·{' '}
          {count(share.public_sections.length, 'section')}
        </p>
        <div class="actions">
          <Copy label="Copy the link" text={share.url} look="link" />
          <Action label="Unpublish" look="link danger" ask={ask} run={unpublish} />
        </div>
      </div>
    </li>
  );
}

function PublicPreview({ url, preview }: { url: string; preview: PublicAnswer }): JSX.Element {
  const { share, agent, timeline } = preview;
  return (
    <>
      <div>
        <p class="verdict">
          <bdi>{share.title}</bdi>
        </p>
        {share.description && (
          <p class="prose" dir="auto">
            {share.description}
          </p>
        )}
        {agent.description && agent.description !== share.description && (
          <p class="prose" dir="auto">
            {agent.description}
          </p>
        )}
        <p class="quiet">
          <bdi>{agent.name}</bdi>, shared by <bdi>{agent.creator}</bdi>
          {share.tags.length > 0 && ` · ${share.tags.join(', ')}`}
        </p>
        {agent.cloned_from && (
          <p class="quiet">
            Cloned from <bdi>{agent.cloned_from.agent_name}</bdi> by{' '}
            <bdi>{agent.cloned_from.creator}</bdi>
          </p>
        )}
        <p class="quiet">{url}</p>
      </div>
      {timeline
        .toReversed()
        .map(({ version_id, version_number, created_at, pinned, public_notes, capsule }, index) => (
          <details key={version_id} open={index === 0}>
            <summary>
              Version {version_number} · {created_at.slice(0, 10)}
              {pinned && ' · pinned'}
            </summary>
            {public_notes && (
              <p class="quiet prose" dir="auto">
                {public_notes}
              </p>
            )}
            <Listing
              label={`Public content of version ${version_number}`}
              text={toYaml(capsule)}
              rows={22}
            />
          </details>
        ))}
    </>
  );
}

function ShareForm({
  versions,
  choices,
  set,
}: Pick<TabProps, 'versions'> & {
  choices: Choices;
  set(change: Partial<Choices>): void;
}): JSX.Element {
  const text = (
    label: string,
    key: 'slug' | 'title' | 'description' | 'tags',
    placeholder?: string,
  ): JSX.Element => (
    <TextField
      label={label}
      value={choices[key]}
      placeholder={placeholder}
      onInput={(event) => set({ [key]: event.currentTarget.value })}
    />
  );
  const toggle = (name: SectionName, isOn: boolean): void =>
    set({
      sections: isOn
        ? [...choices.sections, name]
        : choices.sections.filter((other) => other !== name),
    });
  return (
    <>
      <Field label="What to share">
        {(id) => (
          <select
            id={id}
            value={choices.version}
            onChange={(event) => set({ version: event.currentTarget.value, slug: '' })}
          >
            <option value="">The whole timeline</option>
            {versions.map(({ version_number: number }) => (
              <option key={number} value={number}>{`Version ${number}, as a template`}</option>
            ))}
          </select>
        )}
      </Field>
      <div class="fields">
        {text('Title', 'title', "The agent's name")}
        {text('Slug', 'slug', "The agent's slug")}
      </div>
      {text('Description', 'description')}
      {text('Tags, with commas between', 'tags')}
      <fieldset class="checks">
        <legend>Sections</legend>
        {SECTION_NAMES.map((name) => (
          <Check
            key={name}
            label={fieldName(name)}
            checked={choices.sections.includes(name)}
            onChange={(isOn) => toggle(name, isOn)}
          />
        ))}
      </fieldset>
      <div>
        <Check
          label="Offer kits and cloning"
          checked={choices.allowClone}
          onChange={(allowClone) => set({ allowClone })}
        />
        <Check
          label="Show the descriptions of imported skills"
          checked={choices.skillDescriptions}
          onChange={(skillDescriptions) => set({ skillDescriptions })}
        />
        <Check
          label="Keep names, addresses and private terms"
          checked={choices.keepPersonal}
          onChange={(keepPersonal) => set({ keepPersonal })}
        />
        {!choices.version && (
          <Check
            label="Also publish every later version, without asking"
            checked={choices.follow}
            onChange={(follow) => set({ follow })}
          />
        )}
      </div>
    </>
  );
}

export function Share({ agent, versions, reload }: TabProps): JSX.Element {
  const list = useLoaded(() => api<ShareList>('GET', '/api/public-shares'), []);
  const live =
    list.data?.shares.filter((share) => share.agent_id === agent.id && share.status === 'active') ??
    [];
  const timeline = live.find((share) => share.kind === 'timeline');
  const current = useLoaded(
    async () => timeline && choicesOf(agent.slug, timeline.slug),
    [timeline?.id],
  ).data;
  const [choices = current ?? FIRST_CHOICES, setChoices] = useState<Choices>();
  const trial = useLoaded(
    () => requestShare(agent, choices, { dry_run: true }),
    [agent.slug, choices, live.length],
    400,
  );
  const { share, preview, replaced } = trial.data ?? {};
  const publish = async (): Promise<void> => {
    // Only the versions that were shown: one that has arrived since was not.
    await requestShare(
      agent,
      choices,
      choices.version ? {} : { version_ids: preview?.timeline.map((entry) => entry.version_id) },
    );
    announce('Published.');
    list.reload();
    reload();
  };
  const replaces = share?.status === 'active' ? ' It replaces what is there now.' : '';
  const ask = {
    title: `Publish ${count(preview?.timeline.length ?? 0, 'version')}?`,
    consequence: `Anyone who can reach this site can read it at ${share?.url}.${replaces}`,
  };
  return (
    <>
      <Problem error={list.error} />
      {live.length > 0 && (
        <Section title="Public now">
          <ul class="rows bare">
            {live.map((item) => (
              <LiveShare key={item.id} share={item} onChange={list.reload} />
            ))}
          </ul>
        </Section>
      )}
      <div class="workbench even padded">
        <div class="flow">
          <ShareForm
            versions={versions}
            choices={choices}
            set={(change) => setChoices({ ...choices, ...change })}
          />
        </div>
        <section class="flow aside" aria-label="Preview" aria-busy={trial.isLoading}>
          <h2 class="label">Exactly what will be public</h2>
          <Problem error={trial.error} />
          {share && preview && <PublicPreview url={share.url} preview={preview} />}
          {replaced && preview && <Replaced replaced={replaced} preview={preview} />}
          {trial.isLoading && <Spinner label="Updating…" />}
          <div class="actions">
            <Action
              label="Publish"
              disabled={trial.isLoading || !preview}
              ask={ask}
              run={publish}
            />
          </div>
        </section>
      </div>
    </>
  );
}
