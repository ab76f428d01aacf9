import { hash, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { type Destination, Tiding } from '../../../schemas/notify.ts';
import { Disk } from '../../vault/disk.ts';
import { attempt } from '../../workspace/machine.ts';

const BATCH = /^\d+-[\w-]+\.json$/;

export function shortDigest(...parts: unknown[]): string {
  return hash('sha256', JSON.stringify(parts)).slice(0, 16);
}

/**
 * `notify/<id>/` in the home: what one destination has been told, and what waits for it. Anybody
 * may add to the outbox. Each other file has one writer, so sending needs no turn at the home.
 */
export class Mailbox {
  readonly destination: Destination;
  readonly id: string;
  readonly homePath: string;
  readonly path: string;
  readonly #disk = new Disk();

  constructor(homePath: string, destination: Destination) {
    const { url, command, account } = destination;
    this.destination = destination;
    this.id = shortDigest(url, command, account).slice(0, 8);
    this.homePath = homePath;
    this.path = join(homePath, 'notify', this.id);
  }

  /** A file that is damaged counts as absent: at worst, something is told again. */
  read<T>(name: string, schema: z.ZodType<T>): T | undefined {
    const file = join(this.path, name);
    if (!fs.existsSync(file)) return undefined;
    const text = fs.readFileSync(file, 'utf8');
    return attempt(() => schema.parse(JSON.parse(text)));
  }

  write(name: string, value: unknown): Promise<void> {
    return this.#disk.replace(join(this.path, name), JSON.stringify(value));
  }

  remove(name: string): Promise<void> {
    return this.#disk.remove(join(this.path, name));
  }

  async post(tidings: Tiding[]): Promise<void> {
    if (tidings.length === 0) return;
    const kept = tidings.map((tiding) => this.permitted(tiding));
    await this.write(join('outbox', `${Date.now()}-${randomUUID()}.json`), kept);
  }

  permitted(tiding: Tiding): Tiding {
    return this.destination.details ? tiding : { ...tiding, details: undefined };
  }

  /** The files of the outbox, oldest first. Each name begins with its time in milliseconds. */
  batches(): string[] {
    const folder = join(this.path, 'outbox');
    const names = fs.existsSync(folder) ? fs.readdirSync(folder) : [];
    return names.filter((name) => BATCH.test(name)).sort();
  }

  tidingsIn(batches: string[]): Tiding[] {
    const all = batches.flatMap((name) => this.read(join('outbox', name), z.array(Tiding)) ?? []);
    const distinct = new Map(all.map((tiding) => [`${tiding.kind} ${tiding.key}`, tiding]));
    // The owner may have turned `details` off since.
    return [...distinct.values()].map((tiding) => this.permitted(tiding));
  }

  async discard(batches: string[]): Promise<void> {
    for (const name of batches) await this.remove(join('outbox', name));
  }
}

/** A destination that is listed twice is told once. */
export function mailboxesAt(homePath: string, destinations: Destination[]): Mailbox[] {
  const all = destinations.map((destination) => new Mailbox(homePath, destination));
  return [...new Map(all.map((mailbox) => [mailbox.id, mailbox])).values()];
}
