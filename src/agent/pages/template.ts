import Mustache from 'mustache';
import { GatehouseError, quote } from '../../model/errors.js';

export interface PageValues {
  [name: string]: string | boolean | undefined | PageValues[];
}

export type Template = (values: PageValues) => string;

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };
// Mustache's own would also escape every / and = of a URL.
const escape = (value: unknown) => String(value).replace(/[&<>"']/g, (character) => ENTITIES[character] ?? '');

/** Values are users' text, so `{{{name}}}` and `{{&name}}` are escaped too. */
class EscapingWriter extends Mustache.Writer {
  override unescapedValue(token: string[], context: Mustache.Context): string {
    return this.escapedValue(token, context, { escape });
  }
}

const writer = new EscapingWriter();

/** `partial` gives the text that `{{> name}}` includes. */
export function compileTemplate(file: string, text: string, partial: (name: string) => string | undefined): Template {
  try {
    const tokens = writer.parse(text) as string[][];
    return (values) => writer.renderTokens(tokens, new Mustache.Context(values), partial, text, { escape });
  } catch (error) {
    throw new GatehouseError('BAD_ARGS', `The page ${quote(file)} is not valid Mustache: ${(error as Error).message}`);
  }
}
