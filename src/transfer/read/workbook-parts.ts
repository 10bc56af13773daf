// An .xlsx file is a ZIP archive of XML parts (ECMA-376).
import { promisify } from 'node:util';
import type { Readable } from 'node:stream';
import { SaxesParser } from 'saxes';
import yauzl from 'yauzl';
import { badArguments, GatehouseError } from '../../model/errors.js';
import { yieldToDecisions } from '../../system/yielding.js';
import type { ImportFile } from './files.js';

const MB = 1024 * 1024;
/** The archive is held in memory. A sheet is streamed, and holds a million rows of a dozen columns within its limit. */
const MOST = { archiveBytes: 100 * MB, partBytes: 500 * MB, parts: 10_000, depth: 32, textLength: MB };

export interface XmlHandlers {
  open?: (name: string, attributes: Record<string, string | undefined>) => void;
  /** Gets the text that stands directly before the end tag. */
  close?: (name: string, text: string) => void;
}

export const tooLarge = (what: string) =>
  new GatehouseError('LIMIT_EXCEEDED', `A workbook may have at most ${what}; save the sheet as CSV`);

export const damagedWorkbook = (reason: string): GatehouseError =>
  badArguments(`The file is not an .xlsx workbook, or it is damaged: ${reason}`);

const withoutPrefix = (name: string) => name.slice(name.indexOf(':') + 1);

export class WorkbookParts {
  private constructor(
    private readonly archive: yauzl.ZipFile,
    private readonly entries: ReadonlyMap<string, yauzl.Entry>,
  ) {}

  static async open(file: ImportFile): Promise<WorkbookParts> {
    if (file.size > MOST.archiveBytes) throw tooLarge(`${MOST.archiveBytes / MB} MB`);
    const chunks: Buffer[] = [];
    for await (const chunk of file.chunks()) chunks.push(chunk);
    const entries = new Map<string, yauzl.Entry>();
    const archive = await new Promise<yauzl.ZipFile>((resolve, reject) => {
      const fail = () => reject(damagedWorkbook('its archive cannot be read'));
      yauzl.fromBuffer(Buffer.concat(chunks), { lazyEntries: true }, (error, opened) => {
        if (error) return fail();
        if (opened.entryCount > MOST.parts) return reject(tooLarge(`${MOST.parts} parts`));
        opened.on('entry', (entry: yauzl.Entry) => {
          entries.set(entry.fileName.toLowerCase(), entry);
          opened.readEntry();
        });
        opened
          .on('error', fail)
          .on('end', () => resolve(opened))
          .readEntry();
      });
    });
    return new WorkbookParts(archive, entries);
  }

  async read(path: string, handlers: XmlHandlers): Promise<void> {
    const chunks = this.stream(path, handlers);
    while (!(await chunks.next()).done);
  }

  /** Parses a part, and stops after each chunk of it. Names come without their prefixes. */
  async *stream(path: string, { open, close }: XmlHandlers): AsyncGenerator<void> {
    const entry = this.entries.get(path.toLowerCase());
    if (!entry) throw damagedWorkbook(`it lacks ${path}`);
    // yauzl fails where a part unpacks to more than it says.
    if (entry.uncompressedSize > MOST.partBytes)
      throw tooLarge(`${MOST.partBytes / MB} MB in a part once it is unpacked`);

    const parser = new SaxesParser();
    let [text, depth, lastTagAt] = ['', 0, 0];
    parser.on('opentag', ({ name, attributes }) => {
      if (++depth > MOST.depth) throw tooLarge(`${MOST.depth} levels of XML`);
      [text, lastTagAt] = ['', parser.position];
      open?.(withoutPrefix(name), attributes);
    });
    for (const event of ['text', 'cdata'] as const) parser.on(event, (part) => (text += part));
    parser.on('closetag', ({ name }) => {
      depth--;
      close?.(withoutPrefix(name), text);
    });
    try {
      const openStream = promisify<yauzl.Entry, Readable>(this.archive.openReadStream.bind(this.archive));
      const decoder = new TextDecoder('utf-8', { fatal: true });
      for await (const chunk of await openStream(entry)) {
        parser.write(decoder.decode(chunk as Buffer, { stream: true }));
        if (parser.position - lastTagAt > MOST.textLength) throw tooLarge(`${MOST.textLength} characters in a cell`);
        yield;
        await yieldToDecisions();
      }
      parser.close();
    } catch (error) {
      // The parser's own message could quote a cell, which may be a password.
      throw error instanceof GatehouseError ? error : damagedWorkbook(`${path} cannot be read`);
    }
  }
}
