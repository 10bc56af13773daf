import { SaxesParser, type SaxesTagNS } from 'saxes';
import { GatehouseError } from '../../src/model/errors.js';

export type Tag = SaxesTagNS;

/** Takes the content of one element as it is parsed, so that a request is refused at its first wrong element. */
export interface ElementReader {
  child(tag: Tag): ElementReader;
  text(text: string): void;
  close(): void;
}

const LONGEST_PARSER_MESSAGE = 120;

const refuse = (message: string) => new GatehouseError('BAD_ARGS', message);

/** Parses a document, whose root element becomes the one child of `document`. */
export function parseXml(xml: string, deepest: number, document: ElementReader): void {
  const parser = new SaxesParser({ xmlns: true, defaultXMLVersion: '1.0', forceXMLVersion: true });
  const parents: ElementReader[] = [];
  let current = document;

  parser.on('opentag', (tag) => {
    if (parents.push(current) > deepest) {
      throw new GatehouseError('LIMIT_EXCEEDED', `The request is more than ${deepest} elements deep (limits.xmlDepth)`);
    }
    current = current.child(tag);
  });
  parser.on('closetag', () => {
    current.close();
    current = parents.pop() ?? document;
  });
  parser.on('text', (text) => current.text(text));
  parser.on('cdata', (text) => current.text(text));
  parser.on('doctype', () => {
    throw refuse('A SOAP request may have no DOCTYPE');
  });
  parser.on('error', ({ message }) => {
    throw refuse(`The request is not well-formed XML: ${message.slice(0, LONGEST_PARSER_MESSAGE)}`);
  });
  parser.write(xml).close();
}

export function attribute(tag: Tag, namespace: string, name: string): string | undefined {
  for (const key in tag.attributes) {
    const found = tag.attributes[key];
    if (found?.local === name && found.uri === namespace) return found.value;
  }
  return undefined;
}

export function isBlank(text: string): boolean {
  return !/[^ \t\r\n]/.test(text);
}

const NOT_PLAIN = /[^\t\n !#-%'-;=?-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;
// A parser would read a raw carriage return as a line feed.
const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', '\r': '&#13;' };

/** Text for an element or an attribute. What XML cannot carry even as a reference becomes U+FFFD. */
export function escapeXml(text: string): string {
  return text.replace(NOT_PLAIN, (character) => ESCAPES[character] ?? '\uFFFD');
}
