import { crc32, deflateSync } from 'node:zlib';
import { CCardLib } from '@risuai/ccardlib';
import { v2 } from 'character-card-utils';
import { expect } from 'vitest';
import { card } from '../../daemon/kits/card/kit.ts';
import type { Capsule } from '../../schemas/capsule.ts';
import type { FileBytes } from '../../schemas/files.ts';

export function chunk(type: string, data: string | Buffer): Buffer {
  const body = Buffer.concat([Buffer.from(type), Buffer.from(data)]);
  const framed = Buffer.alloc(body.length + 8);
  framed.writeUInt32BE(body.length - 4);
  body.copy(framed, 4);
  framed.writeUInt32BE(crc32(body), body.length + 4);
  return framed;
}

export function base64(value: unknown): string {
  return Buffer.from(JSON.stringify(value)).toString('base64');
}

export const PIXEL = chunk('IDAT', deflateSync(Buffer.from([0, 0x7f])));

/** One grey pixel, with `chunks` after the image data. */
export function pngWith(...chunks: Buffer[]): Buffer {
  const header = chunk('IHDR', Buffer.from([0, 0, 0, 1, 0, 0, 0, 1, 8, 0, 0, 0, 0]));
  const signature = Buffer.from('89504e470d0a1a0a', 'hex');
  return Buffer.concat([signature, header, PIXEL, ...chunks, chunk('IEND', '')]);
}

function embedded(png: Buffer, keyword: string): unknown {
  const start = png.indexOf(`tEXt${keyword}\0`);
  const end = start + 4 + png.readUInt32BE(start - 4);
  expect(png.readUInt32BE(end)).toBe(crc32(png.subarray(start, end)));
  const text = png.toString('latin1', start + keyword.length + 5, end);
  return JSON.parse(Buffer.from(text, 'base64').toString());
}

export function cardOf(capsule: Capsule, files?: FileBytes[]) {
  const version = { id: 'v', version_number: 3, created_at: '2026-01-02T00:00:00Z' };
  const kit = card.render({ capsule, agent: { name: 'Wren', slug: 'wren' }, version, files });
  const content = (path: string) => kit.files.find((file) => file.path === path)?.content ?? '';
  return { json: JSON.parse(String(content('card.json'))), png: Buffer.from(content('card.png')) };
}

export function expectValidCard({ json, png }: ReturnType<typeof cardOf>): void {
  // The check deletes every null from what it is given.
  expect(CCardLib.character.check(structuredClone(json))).toBe('v3');
  expect(embedded(png, 'ccv3')).toEqual(json);
  expect(CCardLib.character.check(embedded(png, 'chara'))).toBe('v2');
  expect(v2.safeParse(embedded(png, 'chara')).error).toBeUndefined();
}
