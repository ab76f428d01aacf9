import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { count, groupDigits } from '../../../../daemon/capsule/count.ts';
import { MAIN, type MaskedFile, Role } from '../../../../schemas/capture.ts';
import { type Inventory, type Located, shownPath, treePath } from '../../../../schemas/manifest.ts';
import { Few } from '../../parts/few.tsx';
import { type FileNote, FileNotes } from '../../parts/file-notes.tsx';
import { Fold } from '../../parts/fold.tsx';
import { TextField } from '../../parts/layout.tsx';
import { whyOmitted } from '../../phrases.ts';
import { FileRow } from './file-row.tsx';

const ROWS_AT_FIRST = 25;

interface GroupProps {
  /** The version's path in the API. */
  version: string;
  files: Inventory['files'];
  masked: MaskedFile[];
  isSearching: boolean;
}

function Tally({ title, amount }: { title: string; amount: number }): JSX.Element {
  return (
    <>
      <span class="title">{title}</span> <span class="quiet">{groupDigits(amount)}</span>
    </>
  );
}

function RoleGroup({ name, ...props }: GroupProps & { name: Role }): JSX.Element | null {
  const files = props.files.filter(({ role }) => role === name);
  if (files.length === 0) return null;
  const masked = new Set(props.masked.map(treePath));
  return (
    <Fold
      key={props.isSearching}
      summary={<Tally title={name} amount={files.length} />}
      startsOpen={props.isSearching || name === 'identity'}
    >
      <Few items={files} first={ROWS_AT_FIRST}>
        {(shown) => (
          <ul>
            {shown.map((file) => (
              <FileRow
                key={file.path}
                version={props.version}
                file={file}
                isMasked={masked.has(treePath(file))}
              />
            ))}
          </ul>
        )}
      </Few>
    </Fold>
  );
}

function Noted(props: { title: string; notes: FileNote[]; isOpen: boolean }): JSX.Element | null {
  const { title, notes, isOpen } = props;
  if (notes.length === 0) return null;
  return (
    <Fold key={isOpen} summary={<Tally title={title} amount={notes.length} />} startsOpen={isOpen}>
      <FileNotes notes={notes} first={ROWS_AT_FIRST} />
    </Fold>
  );
}

function describeMasks({ secrets }: MaskedFile): string {
  return secrets.map(({ label, line }) => `${label} (line ${line})`).join(', ');
}

/** A version's files by place and role, and what it lacks. */
export function Files(props: { version: string; inventory: Inventory }): JSX.Element {
  const { capture, files } = props.inventory;
  const { places = [{ name: MAIN, path: '' }], masked = [] } = capture ?? {};
  const [query, setQuery] = useState('');
  const wanted = query.trim().normalize().toLowerCase();
  const isSearching = wanted !== '';
  const matches = (file: Located): boolean =>
    shownPath(places, file).normalize().toLowerCase().includes(wanted);
  const notesOf = <T extends Located>(list: T[] = [], note: (entry: T) => string): FileNote[] =>
    list.filter(matches).map((entry) => ({ name: shownPath(places, entry), note: note(entry) }));
  const found = files.filter(matches);
  if (!capture && files.length === 0) return <p class="quiet">It is a capsule, with no files.</p>;
  return (
    <>
      {files.length > ROWS_AT_FIRST && (
        <TextField
          label="Find a file by name"
          type="search"
          value={query}
          onInput={(event) => setQuery(event.currentTarget.value)}
        />
      )}
      <p class="quiet" role="status">
        {isSearching && `${groupDigits(found.length)} of `}
        {count(files.length, 'file')}
      </p>
      {places.map(({ name, path }) => {
        const inPlace = found.filter(({ place }) => place === name);
        const group = { version: props.version, files: inPlace, masked, isSearching };
        if (inPlace.length === 0) return null;
        return (
          <div key={name} class="change tree">
            <h3>
              <bdi>{path || 'Its folder'}</bdi>
            </h3>
            {Role.options.map((role) => (
              <RoleGroup key={role} name={role} {...group} />
            ))}
          </div>
        );
      })}
      <div class="change tree">
        <Noted title="Not saved" notes={notesOf(capture?.omissions, whyOmitted)} isOpen />
        <Noted title="Secrets masked" notes={notesOf(masked, describeMasks)} isOpen />
        <Noted
          title="Skipped, as no part of the agent"
          notes={notesOf(capture?.skipped, ({ reason }) => reason)}
          isOpen={isSearching}
        />
      </div>
    </>
  );
}
