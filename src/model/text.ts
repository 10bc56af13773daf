import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';

/** Undefined where a byte is no character of that code page: a password that is silently mended is another password. */
export function decodeWindows1252(bytes: Buffer): string | undefined {
  const text = iconv.decode(bytes, 'windows-1252');
  return text.includes('\uFFFD') ? undefined : text;
}

/** For bytes that come with no charset. Old clients send windows-1252 or its subset Latin-1, which is hardly ever valid UTF-8. */
export function decodeUtf8OrWindows1252(bytes: Buffer): string | undefined {
  return isUtf8(bytes) ? bytes.toString('utf8') : decodeWindows1252(bytes);
}

/** A client's text as both databases take it and a terminal can show it: cut short, and without control characters. */
export function storableText(text: string, longest: number): string {
  return text.slice(0, longest).replace(/[\p{Cc}\p{Cs}]/gu, '\uFFFD');
}
