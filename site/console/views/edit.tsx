import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { toYaml } from '../../../daemon/capsule/yaml.ts';
import type { SnapshotAnswer, VersionDetail } from '../../../schemas/responses.ts';
import { ApiError, agentPath, api } from '../api.ts';
import { Form } from '../parts/actions.tsx';
import { Editor, readCapsule } from '../parts/editor.tsx';
import { Await, announce } from '../parts/feedback.tsx';
import { Check, TextField } from '../parts/layout.tsx';
import { useLoaded } from '../work.ts';
import type { TabProps } from './tab.ts';

/** Unsaved text by agent, so that a look at another tab loses nothing. */
const drafts = new Map<string, { text: string; base: number }>();

export function announceSaved({ version, unchanged }: SnapshotAnswer): void {
  announce(
    unchanged
      ? 'Nothing had changed, so there is no new version.'
      : `Saved as version ${version.version_number}.`,
  );
}

function warnOfDrafts(event: Event): void {
  if (drafts.size > 0) event.preventDefault();
}

function Draft({
  slug,
  version,
}: {
  slug: string;
  version: VersionDetail['version'];
}): JSX.Element {
  const original = { text: toYaml(version.capsule), base: version.version_number };
  const [draft, setDraft] = useState(drafts.get(slug) ?? original);
  useEffect(() => {
    if (draft.text === original.text) drafts.delete(slug);
    else drafts.set(slug, draft);
    addEventListener('beforeunload', warnOfDrafts);
  }, [slug, draft, original.text]);

  const save = async (fields: FormData): Promise<void> => {
    const request = {
      capsule: await readCapsule(draft.text),
      title: fields.get('title') || 'Edit in the console',
      pin: fields.has('pin'),
      source: 'console',
      skip_unchanged: true,
      expected_version_number: draft.base,
    };
    try {
      announceSaved(await api<SnapshotAnswer>('POST', agentPath(slug, '/snapshots'), request));
    } catch (error) {
      const newest = error instanceof ApiError ? error.details.current_version_number : undefined;
      if (typeof newest !== 'number') throw error;
      setDraft({ ...draft, base: newest });
      throw new Error(
        `Version ${newest} arrived while you were editing. Look at it under History, or save again to put yours after it.`,
      );
    }
    drafts.delete(slug);
    location.hash = `#/agents/${slug}`;
  };
  return (
    <Editor text={draft.text} onChange={(text) => setDraft({ ...draft, text })} agent={slug}>
      <Form submit="Save as a new version" onSubmit={save}>
        <TextField
          label="Title of the version"
          name="title"
          maxLength={500}
          placeholder="What changed, and why"
        />
        <Check label="Pin it" name="pin" />
      </Form>
    </Editor>
  );
}

export function Edit({ agent: { slug } }: TabProps): JSX.Element {
  const loaded = useLoaded(
    () => api<VersionDetail>('GET', agentPath(slug, '/versions/latest?files=false')),
    [slug],
  );
  return (
    <div class="padded">
      <Await loaded={loaded}>{({ version }) => <Draft slug={slug} version={version} />}</Await>
    </div>
  );
}
