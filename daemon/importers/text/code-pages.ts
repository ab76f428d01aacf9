import chardet from 'chardet';
import iconv from 'iconv-lite';

const SAMPLE_BYTES = 64 * 1024;
const WESTERN = 'windows-1252';
const LATIN = /^(ISO-8859-[129]|windows-125[0247])$/;

/** Files that the detector gives the first name are usually in its Windows superset. */
const SUPERSETS: Record<string, string> = { 'ISO-8859-1': WESTERN, 'ISO-8859-9': 'windows-1254' };

/** Out of the detector's 100. It gives 10 to any encoding in which the bytes are merely legal. */
const MIN_CONFIDENCE = 15;
const MIN_LEAD = 1.25;
/** A word or two of another script can match the wrong one by chance. */
const MIN_SCRIPT_BYTES = 24;

/** What Central European letters turn into when they are read as Western ones. */
const SYMBOL_INSIDE_WORD = /\p{L}[£¥±³¶¹¼¾¿]\p{L}/u;

/** What Chinese and Korean turn into when they are read as KOI8-R. */
const BOX_INSIDE_WORD = /\p{L}[\u2500-\u259f]+\p{L}/u;

/** What a Chinese code page's accented letters turn into in a Japanese or Korean one. */
const BOX_INSIDE_LATIN_WORD = /[a-z][\u2500-\u259f][a-z]/;

interface Reading {
  encoding: string;
  confidence: number;
  text: string;
}

/** The different texts that `bytes` could be, likeliest first. */
function readings(bytes: Buffer, pieces: string[], isLatin: boolean): Reading[] {
  const sample = Buffer.from(pieces.join(' ').slice(0, SAMPLE_BYTES), 'latin1');
  const found: Reading[] = [];
  for (const { name, confidence } of chardet.analyse(sample)) {
    const encoding = SUPERSETS[name] ?? name;
    if (name.startsWith('UTF') || LATIN.test(name) !== isLatin) continue;
    if (!iconv.encodingExists(encoding)) continue;
    const text = iconv.decode(bytes, encoding);
    if (/[\ufffd\u0080-\u009f]/.test(text) || found.some((seen) => seen.text === text)) continue;
    const misread = encoding.startsWith('KOI8') ? BOX_INSIDE_WORD : BOX_INSIDE_LATIN_WORD;
    if (misread.test(text)) continue;
    found.push({ encoding, confidence, text });
  }
  return found;
}

function clearWinner([best, second]: Reading[]): string | undefined {
  if (!best || best.confidence < MIN_CONFIDENCE) return undefined;
  return best.confidence >= (second?.confidence ?? 0) * MIN_LEAD ? best.text : undefined;
}

function decodeLatin(bytes: Buffer, lines: string[]): string | undefined {
  const found = readings(bytes, lines, true);
  const western = iconv.decode(bytes, WESTERN);
  const isPlausible = !western.includes('\ufffd') && !SYMBOL_INSIDE_WORD.test(western);
  if (isPlausible && (found[0]?.text ?? western) === western) return western;
  return clearWinner(isPlausible ? found : found.filter((reading) => reading.text !== western));
}

/** Text in a legacy code page, or nothing where a guess might garble it. */
export function decodeLegacy(data: Uint8Array): string | undefined {
  const bytes = Buffer.from(data);
  const raw = bytes.toString('latin1');
  const hasHighByte = (piece: string): boolean => /[\x80-\xff]/.test(piece);
  const highBytes = raw.replace(/[^\x80-\xff]+/g, '').length;
  const inRuns = (raw.match(/[\x80-\xff]{3,}/g) ?? []).join('').length;

  // Accents stand alone among ASCII letters; other scripts come in runs. The detector sees only
  // the text around them, or a capsule's English keys would outvote its values.
  if (inRuns < highBytes * 0.3) return decodeLatin(bytes, raw.split('\n').filter(hasHighByte));
  if (highBytes < MIN_SCRIPT_BYTES) return undefined;
  return clearWinner(readings(bytes, raw.split(/[ \t\r\n]+/).filter(hasHighByte), false));
}
