import { crc32, inflateSync } from 'node:zlib';

export interface Chunk {
  type: string;
  data: Buffer;
  /** The whole chunk as it stands in the file, so that copying it needs no new checksum. */
  bytes: Buffer;
}

const SIGNATURE = Buffer.from([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a]);
const TEXT_TYPES = ['tEXt', 'zTXt', 'iTXt'];
const MAX_CHUNKS = 100_000;
const MAX_INFLATED_BYTES = 16 * 1024 * 1024;
/** A chunk's length, type and checksum. */
const FRAME_BYTES = 12;

export function isPng(bytes: Uint8Array): boolean {
  return SIGNATURE.equals(bytes.subarray(0, SIGNATURE.length));
}

/** The chunks up to `IEND`, or up to where the file is cut short. */
export function readChunks(bytes: Uint8Array): Chunk[] {
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const chunks: Chunk[] = [];
  let start = SIGNATURE.length;
  while (start + FRAME_BYTES <= file.length && chunks.length < MAX_CHUNKS) {
    const end = start + FRAME_BYTES + file.readUInt32BE(start);
    if (end > file.length) break;
    const type = file.toString('latin1', start + 4, start + 8);
    chunks.push({
      type,
      data: file.subarray(start + 8, end - 4),
      bytes: file.subarray(start, end),
    });
    if (type === 'IEND') break;
    start = end;
  }
  return chunks;
}

export function isWhole(chunks: Chunk[]): boolean {
  return chunks[0]?.type === 'IHDR' && chunks.at(-1)?.type === 'IEND';
}

export function makeChunk(type: string, data: Buffer): Chunk {
  const bytes = Buffer.alloc(FRAME_BYTES + data.length);
  bytes.writeUInt32BE(data.length);
  bytes.write(type, 4, 'latin1');
  data.copy(bytes, 8);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return { type, data, bytes };
}

export function writePng(chunks: Chunk[]): Buffer {
  return Buffer.concat([SIGNATURE, ...chunks.map((chunk) => chunk.bytes)]);
}

/** The keyword of a text chunk, in lowercase. Other chunks have none. */
export function keywordOf({ type, data }: Chunk): string | undefined {
  if (!TEXT_TYPES.includes(type)) return undefined;
  return data.toString('latin1', 0, Math.min(data.indexOf(0), 80)).toLowerCase();
}

function inflate(bytes: Buffer): Buffer | undefined {
  try {
    return inflateSync(bytes, { maxOutputLength: MAX_INFLATED_BYTES });
  } catch {
    return undefined;
  }
}

/** What a text chunk says, unless it is damaged. Image optimisers turn `tEXt` into the other two. */
export function textOf({ type, data }: Chunk): Buffer | undefined {
  const rest = data.subarray(data.indexOf(0) + 1);
  if (type === 'tEXt') return rest;
  if (type === 'zTXt') return inflate(rest.subarray(1));
  const languageEnd = rest.indexOf(0, 2);
  const text = rest.subarray(rest.indexOf(0, languageEnd + 1) + 1);
  return rest[0] === 1 ? inflate(text) : text;
}
