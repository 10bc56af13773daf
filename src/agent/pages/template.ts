export interface Values {
  [name: string]: string | boolean | undefined | Values[];
}

/** Values, and those around them in which a name that they lack is looked up. */
export interface Scope {
  values: Values;
  outer?: Scope;
}

export type Template = (scope: Scope) => string;

const TAG = /\{\{([#^])(\w+)\}\}(.*?)\{\{\/\2\}\}|\{\{(\w+)\}\}/gs;
const MARKUP = /[&<>"']/g;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

/**
 * A template fills in `{{name}}`, always as text. `{{#name}}…{{/name}}` shows where there is a value, and once for
 * each item of a list; `{{^name}}…{{/name}}` shows where there is none.
 */
export function parseTemplate(text: string): Template {
  const pieces: (string | Template)[] = [];
  let end = 0;
  for (const { 0: tag, 1: kind, 2: section = '', 3: inside = '', 4: name = '', index } of text.matchAll(TAG)) {
    pieces.push(text.slice(end, index), kind ? sectionOf(kind, section, parseTemplate(inside)) : textOf(name));
    end = index + tag.length;
  }
  pieces.push(text.slice(end));
  return (scope) => {
    let page = '';
    for (const piece of pieces) page += typeof piece === 'string' ? piece : piece(scope);
    return page;
  };
}

function valueOf(name: string, { values, outer }: Scope): Values[string] {
  return Object.hasOwn(values, name) ? values[name] : outer && valueOf(name, outer);
}

const escape = (character: string) => ENTITIES[character] ?? '';

function textOf(name: string): Template {
  return (scope) => {
    const value = valueOf(name, scope);
    if (typeof value !== 'string') return '';
    return value.search(MARKUP) < 0 ? value : value.replace(MARKUP, escape);
  };
}

function sectionOf(kind: string, name: string, inside: Template): Template {
  return (scope) => {
    const value = valueOf(name, scope);
    const isSet = Array.isArray(value) ? value.length > 0 : Boolean(value);
    if (isSet === (kind === '^')) return '';
    if (!isSet || !Array.isArray(value)) return inside(scope);
    return value.reduce((shown, values) => shown + inside({ values, outer: scope }), '');
  };
}
