/** The text at the start of a file. A wrong code page does no harm: only its ASCII is judged. */
export function headOf(bytes: Uint8Array, length: number): string {
  const mark = ((bytes[0] ?? 0) << 8) | (bytes[1] ?? 0);
  const encoding = { 65534: 'utf-16le', 65279: 'utf-16be' }[mark] ?? 'utf-8';
  return new TextDecoder(encoding).decode(bytes.subarray(0, length));
}
