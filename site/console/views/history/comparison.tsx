import type { JSX } from 'preact';
import { Role } from '../../../../schemas/capture.ts';
import type { FormatName } from '../../../../schemas/formats.ts';
import { fromTreePath, type Inventory, shownPath, treePath } from '../../../../schemas/manifest.ts';
import type { Change, Finding, Notice } from '../../../../schemas/report.ts';
import type { DiffAnswer, VersionView } from '../../../../schemas/responses.ts';
import { agentPath, api } from '../../api.ts';
import { Await, Spinner } from '../../parts/feedback.tsx';
import { Few } from '../../parts/few.tsx';
import { FieldChanges } from '../../parts/field-changes.tsx';
import { FileChange } from '../../parts/file-change.tsx';
import { FindingText } from '../../parts/finding.tsx';
import { type Loaded, useLoaded } from '../../work.ts';

const READ_FROM_FILES: (FormatName | undefined)[] = ['workspace', 'skill', 'markdown'];

export function useDiff(slug: string, from: number, to: number): Loaded<DiffAnswer> {
  return useLoaded(
    () => api<DiffAnswer>('GET', agentPath(slug, `/diff?from=${from}&to=${to}`)),
    [slug, from, to],
  );
}

function isOfFile({ path }: Change): boolean {
  return /^(files|places)\//.test(path);
}

/** Whether the capsule's changes only repeat those of the files. A rollback has no origin of its own. */
function isToldByFiles({ from, to, changes }: DiffAnswer): boolean {
  const read: VersionView = to.snapshot_type === 'rollback' && !to.import_origin ? from : to;
  return READ_FROM_FILES.includes(read.import_origin?.kind) && changes.some(isOfFile);
}

function Alarms({ findings }: { findings: Finding[] }): JSX.Element {
  return (
    <div class="callout bad flow">
      <h3 class="label">Alarms</h3>
      <Few items={findings} first={10}>
        {(shown) => shown.map((finding, index) => <FindingText key={index} finding={finding} />)}
      </Few>
    </div>
  );
}

function Notices({ notices }: { notices: Notice[] }): JSX.Element {
  return (
    <div class="callout">
      <h3 class="label">Notices</h3>
      <Few items={notices} first={10}>
        {(shown) => (
          <ul class="points">
            {shown.map(({ kind, path, message }) => (
              <li key={kind + path}>{message}</li>
            ))}
          </ul>
        )}
      </Few>
    </div>
  );
}

/** By role, so that a rule is not lost among daily notes. A file that is gone has none, and follows identity. */
function FileChanges(props: { changes: Change[]; inventory: Inventory | undefined }): JSX.Element {
  const { files = [], capture } = props.inventory ?? {};
  const ranks = new Map(files.map((file) => [treePath(file), Role.options.indexOf(file.role)]));
  const rank = ({ path }: Change): number => ranks.get(path) ?? 0.5;
  const name = ({ path }: Change): string => shownPath(capture?.places ?? [], fromTreePath(path));
  return (
    <Few items={props.changes.toSorted((a, b) => rank(a) - rank(b))} first={15}>
      {(shown) =>
        shown.map((change) => <FileChange key={change.path} name={name(change)} change={change} />)
      }
    </Few>
  );
}

interface ComparisonProps {
  slug: string;
  from: number;
  to: number;
  /** Of version `to`. */
  inventory: Loaded<Inventory>;
}

export function Comparison({ slug, from, to, inventory }: ComparisonProps): JSX.Element {
  const diff = useDiff(slug, from, to);
  if (diff.isLoading || inventory.isLoading) return <Spinner label="Comparing…" />;
  return (
    <Await loaded={diff}>
      {(answer) => {
        const { findings, notices, changes } = answer;
        if (changes.length === 0)
          return <p class="quiet">These two versions have the same content.</p>;
        return (
          <>
            {findings.length > 0 && <Alarms findings={findings} />}
            {notices.length > 0 && <Notices notices={notices} />}
            <div>
              {!isToldByFiles(answer) && (
                <FieldChanges changes={changes.filter((change) => !isOfFile(change))} />
              )}
              <FileChanges changes={changes.filter(isOfFile)} inventory={inventory.data} />
            </div>
          </>
        );
      }}
    </Await>
  );
}
