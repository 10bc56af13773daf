import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { GatehouseError } from '../../model/errors.js';
import { checkFormat } from '../migrations/migrate.js';
import { damaged, header, type Header } from './format.js';

/** Several times the longest row, which is the audit record of a large group's members. */
const LONGEST_LINE = 256 * 1024 * 1024;

export interface OpenBackup {
  header: Header;
  /** The lines after the header, parsed. The checksum is right only once they have ended without an error. */
  lines: AsyncGenerator<unknown>;
}

/** Reads no further than the header, so that a wrong file is refused before any store is touched. */
export async function openBackup(input: Readable): Promise<OpenBackup> {
  const lines = linesOf(input);
  const first = await lines.next().catch((error: unknown) => {
    if (error instanceof GatehouseError) return undefined;
    throw error;
  });
  const { data } = header.safeParse(first?.value);
  if (!data)
    throw new GatehouseError('BAD_ARGS', 'This is not a file that `gatehouse backup` made, or its start is damaged');
  checkFormat('backup', data.format);
  return { header: data, lines };
}

async function* linesOf(input: Readable): AsyncGenerator<unknown> {
  // A failure of either stream ends the loop below.
  const text = pipeline(input, createGunzip(), () => {}).setEncoding('utf8') as AsyncIterable<string>;
  let unfinished = '';
  try {
    for await (const chunk of text) {
      const [continued = '', ...others] = chunk.split('\n');
      const lines = [unfinished + continued, ...others];
      unfinished = lines.pop() ?? '';
      if (unfinished.length > LONGEST_LINE) throw damaged('a line has no end');
      for (const line of lines) yield JSON.parse(line);
    }
  } catch (error) {
    const { name, code } = error as NodeJS.ErrnoException;
    if (code === 'Z_BUF_ERROR') throw damaged('it ends too soon');
    throw name === 'SyntaxError' || code?.startsWith('Z_') ? damaged('some of its bytes are wrong') : error;
  }
}
