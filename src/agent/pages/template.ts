export interface Values {
  [name: string]: string | boolean | undefined | Values[];
}

const TAG = /\{\{([#^])(\w+)\}\}(.*?)\{\{\/\2\}\}|\{\{(\w+)\}\}/gs;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

/**
 * Fills in `{{name}}`, always as text. `{{#name}}…{{/name}}` shows where there is a value, and once for each item of
 * a list; `{{^name}}…{{/name}}` shows where there is none.
 */
export function fill(template: string, values: Values): string {
  return template.replace(TAG, (_tag, kind: string | undefined, section: string, inside: string, name: string) => {
    const key = kind ? section : name;
    const value = Object.hasOwn(values, key) ? values[key] : undefined;
    if (!kind) return typeof value === 'string' ? value.replace(/[&<>"']/g, (found) => ENTITIES[found] ?? '') : '';
    const items = Array.isArray(value) ? value : value ? [{}] : [];
    if (kind === '^') return items.length === 0 ? fill(inside, values) : '';
    return items.map((item) => fill(inside, { ...values, ...item })).join('');
  });
}
