export interface Values {
  [name: string]: string | boolean | undefined | Values[];
}

export type Template = (values: Values) => string;

const TAG = /\{\{([#^])(\w+)\}\}(.*?)\{\{\/\2\}\}|\{\{(\w+)\}\}/gs;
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
  return (values) =>
    pieces.reduce<string>((page, piece) => page + (typeof piece === 'string' ? piece : piece(values)), '');
}

const valueOf = (values: Values, name: string) => (Object.hasOwn(values, name) ? values[name] : undefined);

function textOf(name: string): Template {
  return (values) => {
    const value = valueOf(values, name);
    return typeof value === 'string' ? value.replace(/[&<>"']/g, (found) => ENTITIES[found] ?? '') : '';
  };
}

function sectionOf(kind: string, name: string, inside: Template): Template {
  return (values) => {
    const value = valueOf(values, name);
    const isSet = Array.isArray(value) ? value.length > 0 : Boolean(value);
    if (isSet === (kind === '^')) return '';
    if (!isSet || !Array.isArray(value)) return inside(values);
    return value.map((item) => inside({ ...values, ...item })).join('');
  };
}
