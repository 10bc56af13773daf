import type { Fields, Type } from '../table/types.js';
import { escapeXml } from './xml.js';

/** An element with the declared children, in the declared order. Nothing else of `values` is written. */
export function writeElement(name: string, namespace: string, fields: Fields, values: object): string {
  return `<${name} xmlns="${namespace}">${writeFields(fields, values)}</${name}>`;
}

function writeFields(fields: Fields, values: object): string {
  let xml = '';
  for (const name in fields) {
    const field = fields[name];
    const value = (values as Record<string, unknown>)[name];
    if (value == null || !field) {
      if (field?.occurs === 'one') throw new Error(`The answer lacks its ${name}`);
    } else if (field.occurs === 'many') {
      for (const item of value as readonly object[]) xml += writeValue(name, field.type, item);
    } else {
      xml += writeValue(name, field.type, value);
    }
  }
  return xml;
}

function writeValue(name: string, type: Type, value: object): string {
  const content = type.kind === 'record' ? writeFields(type.fields, value) : escapeXml(type.write(value as never));
  return `<${name}>${content}</${name}>`;
}
