/** Text without its byte-order mark: UTF-16 where that says so, as Windows PowerShell writes it, and otherwise UTF-8. */
export function decodeMarkedText(bytes: Buffer, options?: { fatal: boolean }): string {
  const mark = bytes.toString('hex', 0, 2);
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding, options).decode(bytes);
}

/** Without the line break, and any blank lines, that editors put at the end. */
export const withoutLastLineBreak = (text: string): string => text.replace(/[\r\n]\s*$/, '');
