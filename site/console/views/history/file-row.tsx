import type { JSX } from 'preact';
import { count } from '../../../../daemon/capsule/count.ts';
import { type Located, treePath } from '../../../../schemas/manifest.ts';
import type { FileAnswer } from '../../../../schemas/responses.ts';
import { api } from '../../api.ts';
import { Await } from '../../parts/feedback.tsx';
import { Fold } from '../../parts/fold.tsx';
import { Listing } from '../../parts/layout.tsx';
import { useLoaded } from '../../work.ts';

interface FileProps {
  /** The version's path in the API. */
  version: string;
  file: Located;
}

function FileText({ version, file }: FileProps): JSX.Element {
  const path = `${version}/file?path=${encodeURIComponent(treePath(file))}`;
  const loaded = useLoaded(() => api<FileAnswer>('GET', path), [path]);
  return (
    <Await loaded={loaded}>
      {({ size, text }) =>
        text === null ? (
          <p class="quiet">Not text, or too large to show: {count(size, 'byte')}.</p>
        ) : (
          <Listing label={`Text of ${file.path}`} text={text} rows={20} />
        )
      }
    </Await>
  );
}

/** A file's name, which opens to its text. */
export function FileRow(props: FileProps & { isMasked: boolean }): JSX.Element {
  const { version, file, isMasked } = props;
  const summary = (
    <>
      <bdi>{file.path}</bdi> {isMasked && <span class="label caution">masked</span>}
    </>
  );
  return (
    <li>
      <Fold summary={summary}>
        <FileText version={version} file={file} />
      </Fold>
    </li>
  );
}
