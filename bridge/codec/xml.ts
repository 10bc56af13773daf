import { SaxesParser, type SaxesTagNS } from 'saxes';
import { GatehouseError } from '../../src/model/errors.js';

export interface Tag extends SaxesTagNS {
  /** A type that SOAP encoding gave as an element's name, in place of `xsi:type`. */
  type?: string | undefined;
}

export interface XmlEvents {
  open(tag: Tag): void;
  text(text: string): void;
  close(): void;
}

/** Takes the content of one element as it is parsed, so that a request is refused at its first wrong element. */
export interface ElementReader {
  child(tag: Tag): ElementReader;
  text(text: string): void;
  close(): void;
}

const LONGEST_PARSER_MESSAGE = 120;
/** No client comes near it, and a body full of attributes would hold up decisions for seconds. */
const MOST_ATTRIBUTES = 100;

const refuse = (message: string) => new GatehouseError('BAD_ARGS', message);

const OPTIONS = { xmlns: true, defaultXMLVersion: '1.0', forceXMLVersion: true } as const;

/** In place of an error handler: with a seventh handler, V8 gives the parser a slow layout. */
class RefusingSaxes extends SaxesParser<typeof OPTIONS> {
  override makeError(message: string): Error {
    const problem = super.makeError(message).message.slice(0, LONGEST_PARSER_MESSAGE);
    return refuse(`The request is not well-formed XML: ${problem}`);
  }
}

/** Hands each event to the reader of the element that it lies in. The root element is the one child of `document`. */
export class ReaderStack implements XmlEvents {
  readonly #open: ElementReader[];

  constructor(document: ElementReader) {
    this.#open = [document];
  }

  open(tag: Tag): void {
    this.#open.push((this.#open.at(-1) as ElementReader).child(tag));
  }

  text(text: string): void {
    this.#open.at(-1)?.text(text);
  }

  close(): void {
    this.#open.pop()?.close();
  }
}

/** Pauses after each piece of the document. */
export function* parseXml(pieces: Iterable<string>, deepest: number, events: XmlEvents): Generator<void, void> {
  const saxes = new RefusingSaxes(OPTIONS);
  let [depth, attributes] = [0, 0];
  saxes.on('attribute', () => {
    if (++attributes <= MOST_ATTRIBUTES) return;
    throw new GatehouseError('LIMIT_EXCEEDED', `An element may have at most ${MOST_ATTRIBUTES} attributes`);
  });
  saxes.on('opentag', (tag) => {
    attributes = 0;
    if (++depth > deepest) {
      throw new GatehouseError('LIMIT_EXCEEDED', `The request is more than ${deepest} elements deep (limits.xmlDepth)`);
    }
    events.open(tag);
  });
  saxes.on('closetag', () => {
    depth--;
    events.close();
  });
  saxes.on('text', (text) => events.text(text));
  saxes.on('cdata', (text) => events.text(text));
  saxes.on('doctype', () => {
    throw refuse('A SOAP request may have no DOCTYPE');
  });
  for (const piece of pieces) {
    saxes.write(piece);
    yield;
  }
  saxes.close();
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

export function isXmlText(text: string): boolean {
  return !/[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u.test(text);
}

const NOT_PLAIN = /[^\t\n !#-%'-;=?-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;
// A parser would read a raw carriage return as a line feed.
const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', '\r': '&#13;' };

/** Text for an element or an attribute. What XML cannot carry even as a reference becomes U+FFFD. */
export function escapeXml(text: string): string {
  return text.replace(NOT_PLAIN, (character) => ESCAPES[character] ?? '\uFFFD');
}
