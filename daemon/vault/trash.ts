import type { TrashRecord } from '../../schemas/records.ts';
import { Batch } from './batch.ts';
import type { Records } from './catalog.ts';
import { Queues } from './queue.ts';
import type { Repository } from './repository.ts';

export const TRASH_BRANCHES = 'refs/heads/trash';

/**
 * What was deleted and can still come back. A ref comes before its record and goes after it, so a
 * crash can leave a spare ref, but never a record whose commits may be collected.
 */
export class Trash {
  readonly #repository: Repository;
  readonly #records: Records<TrashRecord>;
  readonly #writers = new Queues();

  constructor(repository: Repository, records: Records<TrashRecord>) {
    this.#repository = repository;
    this.#records = records;
  }

  put(entry: Omit<TrashRecord, 'slug'>): Promise<void> {
    const { id, commit } = entry;
    return this.#writers.run('', async () => {
      const ref = `${TRASH_BRANCHES}/${id}`;
      if (commit) await this.#repository.save(new Batch(), [{ ref, from: 'any', to: commit }]);
      await this.#records.put({ ...entry, slug: id }, `Put ${id} in the trash`);
    });
  }

  remove(id: string): Promise<void> {
    return this.#writers.run('', async () => {
      if (await this.#records.has(id))
        await this.#records.remove({ slug: id }, `Take ${id} out of the trash`);
      await this.#repository.deleteRefs([`${TRASH_BRANCHES}/${id}`]);
    });
  }

  /** The ids of all entries, with damaged ones and spare refs. */
  async ids(): Promise<Set<string>> {
    const refs = this.#repository.refs.list(TRASH_BRANCHES);
    const inRefs = refs.map((ref) => ref.slice(TRASH_BRANCHES.length + 1));
    return new Set([...(await this.#records.slugs()), ...inRefs]);
  }
}
