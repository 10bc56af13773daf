import type { Operation } from '../table/service.js';
import type { XmlFields } from '../table/types.js';
import type { SchemaVersion } from './encoding.js';
import type { SoapVersion } from './versions.js';
import { encodedMarkup } from './write-encoded.js';
import { Writer, type Markup } from './writer.js';

/** A client is answered as it asked: document/literal, rpc/literal or rpc/encoded. */
export type AnswerStyle =
  { use: 'qualified' } | { use: 'unqualified' } | { use: 'encoded'; version: SoapVersion; schema: SchemaVersion };

type Asked = { operation: Operation; style: AnswerStyle; apiVersion: number };

function markupFor(namespace: string, style: AnswerStyle): Markup {
  switch (style.use) {
    case 'qualified':
      return { prefix: '', declarations: `xmlns="${namespace}"` };
    case 'unqualified':
      return { prefix: 'm:', declarations: `xmlns:m="${namespace}"` };
    case 'encoded':
      return encodedMarkup(namespace, style.version, style.schema);
  }
}

/** In the pieces of `Writer.element`. */
export function writeResponse({ operation, style, apiVersion }: Asked, namespace: string, values: object) {
  const writer = new Writer(markupFor(namespace, style), apiVersion);
  return writer.element(`${operation.name}Response`, operation.output, values);
}

/** A document/literal element, without a pause. */
export function writeElement(name: string, namespace: string, fields: XmlFields, values: object): string {
  const pieces = new Writer(markupFor(namespace, { use: 'qualified' })).element(name, fields, values);
  for (let xml = ''; ;) {
    const { done, value } = pieces.next();
    xml += value;
    if (done) return xml;
  }
}
