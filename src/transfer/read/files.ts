import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { badArguments, quote } from '../../model/errors.js';
import { checkName } from '../../model/names.js';
import { yieldToDecisions } from '../../system/yielding.js';

/** Something to import. It can be read more than once. */
export interface ImportFile {
  /** Names it in messages. Its extension, if it is a known one, tells the format. */
  name: string;
  size: number;
  chunks(): AsyncIterable<Buffer> | Iterable<Buffer>;
}

const CHUNK_BYTES = 64 * 1024;
/** So many bytes of the shortest rows are read in a few milliseconds. */
const SLICE_BYTES = 4096;
const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a directory',
  EACCES: 'permission is denied',
};

export function fileOf(name: string, content: string | Buffer): ImportFile {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  return {
    name,
    size: bytes.length,
    async *chunks() {
      for (let start = 0; start < bytes.length; start += SLICE_BYTES) {
        // Reading from memory never waits by itself.
        await yieldToDecisions();
        yield bytes.subarray(start, start + SLICE_BYTES);
      }
    },
  };
}

/** The first four bytes, in hexadecimal. */
export async function signatureOf(file: ImportFile): Promise<string> {
  for await (const chunk of file.chunks()) return chunk.toString('hex', 0, 4);
  return '';
}

/** A file as an API takes it: as text, or as bytes in base64 where its encoding is for the import to find. */
export interface SentFile {
  name: string;
  text?: string | null;
  base64?: string | null;
}

export function sentFile({ name, text, base64 }: SentFile): ImportFile {
  const refuse = (reason: string) => badArguments(`The file ${quote(checkName(name))} ${reason}`);
  if ((text == null) === (base64 == null)) throw refuse('needs exactly one of text and base64');
  if (text?.isWellFormed() === false) throw refuse('is not valid Unicode');
  const content = text ?? decodeBase64(base64 ?? '');
  if (content === undefined) throw refuse('is not valid base64');
  return fileOf(checkName(name), content);
}

/** Unlike Node, it refuses what is not base64. White space is skipped. */
export function decodeBase64(text: string): Buffer | undefined {
  const digits = text.replace(/\s+/g, '');
  return /^[A-Za-z\d+/]*={0,2}$/.test(digits) && digits.length % 4 === 0 ? Buffer.from(digits, 'base64') : undefined;
}

/** A file on disk is streamed. A pipe, and `-` for standard input, can be read only once and so are held in memory. */
export async function fileAt(path: string, mostBytes: number): Promise<ImportFile> {
  if (path === '-') return drain('standard input', process.stdin, mostBytes);
  const stats = await stat(path).catch((error: unknown) => refuseUnreadable(path, error));
  async function* chunks(): AsyncGenerator<Buffer> {
    try {
      yield* createReadStream(path, { highWaterMark: CHUNK_BYTES });
    } catch (error) {
      refuseUnreadable(path, error);
    }
  }
  return stats.isFile() ? { name: path, size: stats.size, chunks } : drain(path, chunks(), mostBytes);
}

/** It stops just past the limit, which the import then names. */
async function drain(name: string, stream: AsyncIterable<Buffer>, mostBytes: number): Promise<ImportFile> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > mostBytes) break;
  }
  return { name, size, chunks: () => chunks };
}

function refuseUnreadable(path: string, error: unknown): never {
  const { code = 'an unknown error' } = error as NodeJS.ErrnoException;
  throw badArguments(`${path} cannot be read: ${REASONS[code] ?? code}`);
}
