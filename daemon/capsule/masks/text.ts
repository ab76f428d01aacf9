export type Encoding = 'bytes' | 'utf-16le' | 'utf-16be';

/**
 * A file as a string that gives back the same bytes. Outside UTF-16 each character is one byte,
 * which suits every code page, since secrets and masks are ASCII.
 */
export interface FileText {
  text: string;
  encoding: Encoding;
  encode(text: string): Uint8Array;
}

/** As far as git looks for a zero before it calls a file text. */
const SNIFFED = 8000;

// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what tells binary from text
const BINARY = /[\u0000-\u0008\u000e-\u0019]/;

function decodeUtf16(raw: Buffer, encoding: Encoding): string {
  const even = raw.subarray(0, raw.length - (raw.length % 2));
  return (encoding === 'utf-16be' ? Buffer.from(even).swap16() : even).toString('utf16le');
}

function encodingOf(raw: Buffer): Encoding | undefined {
  const head = raw.subarray(0, SNIFFED);
  if (!head.includes(0) && !/^(fffe|feff)/.test(head.toString('hex', 0, 2))) return 'bytes';
  const likeness = (encoding: Encoding): number => {
    const text = decodeUtf16(head, encoding);
    if (BINARY.test(text)) return 0;
    return text.startsWith('\ufeff') ? 2 : text.replace(/[^\n\r -~]+/g, '').length / text.length;
  };
  const [little, big] = [likeness('utf-16le'), likeness('utf-16be')];
  if (!(Math.max(little, big) > 0.02)) return undefined;
  return little >= big ? 'utf-16le' : 'utf-16be';
}

/** The text of a file, unless it is binary. */
export function readText(bytes: Uint8Array): FileText | undefined {
  const raw = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const encoding = encodingOf(raw);
  if (!encoding) return undefined;
  if (encoding === 'bytes') {
    const encode = (text: string): Uint8Array => Buffer.from(text, 'latin1');
    return { text: raw.toString('latin1'), encoding, encode };
  }
  const oddByte = raw.subarray(raw.length - (raw.length % 2));
  const encode = (text: string): Uint8Array => {
    const units = Buffer.from(text, 'utf16le');
    return Buffer.concat([encoding === 'utf-16be' ? units.swap16() : units, oddByte]);
  };
  return { text: decodeUtf16(raw, encoding), encoding, encode };
}

/** The text of `file` as `model` would hold it, with the same line ends and width of character. */
export function writtenLike(model: FileText, file: FileText): string {
  let { text } = file;
  const [isWide, wantsWide] = [file.encoding !== 'bytes', model.encoding !== 'bytes'];
  if (isWide && !wantsWide) text = Buffer.from(text).toString('latin1');
  if (wantsWide && !isWide) text = Buffer.from(text, 'latin1').toString();
  const lineEnd = /\r?\n/.exec(model.text)?.[0];
  return lineEnd ? text.replace(/\r?\n/g, lineEnd) : text;
}
