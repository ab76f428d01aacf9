import { CapsuleError, type Issue } from '../../schemas/error.ts';
import { type Draft, locateIssues, type Source } from '../importers/index.ts';
import { decodeText } from '../importers/text/decode.ts';

/** Issues about a request, told by the file and line that the request was made from. */
async function toFileIssues(issues: Issue[], source: Source, draft: Draft): Promise<Issue[]> {
  const [file] = source.files;
  const inFiles = issues.filter((issue) => issue.file).map((issue) => ({ ...issue, path: '' }));
  // The capsule was made of the files, so it only repeats what they are blamed for.
  if (inFiles.length > 0) return inFiles;
  const inCapsule = issues.map((issue) => ({
    ...issue,
    path: issue.path.replace(/^capsule\.?/, ''),
  }));
  if (source.kind === 'folder' || !file || !source.name) return inCapsule;
  if (draft.files !== undefined && draft.files.length > 0)
    return inCapsule.map((issue) => ({ ...issue, file: source.name }));
  try {
    return locateIssues(inCapsule, source.name, await decodeText(file.bytes, source.name));
  } catch {
    return inCapsule.map((issue) => ({ ...issue, file: source.name }));
  }
}

/** A service's refusal, with its issues placed in the source. */
export async function placeIssues(error: unknown, source: Source, draft: Draft): Promise<unknown> {
  if (!(error instanceof CapsuleError) || !error.details.issues) return error;
  const issues = await toFileIssues(error.details.issues, source, draft);
  return new CapsuleError(
    error.code,
    error.message,
    { ...error.details, issues },
    { beside: error.beside },
  );
}
