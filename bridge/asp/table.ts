// Look-ups in the operation table. A name that it lacks stops the build.
import { ADMIN_SERVICE } from '../admin/service.js';
import type { Operation } from '../table/service.js';
import type { XmlField, XmlFields } from '../table/types.js';

export function operationNamed(name: string): Operation {
  const operation = ADMIN_SERVICE.operations.get(name);
  if (!operation) throw new Error(`There is no operation ${name}`);
  return operation;
}

export function fieldNamed(fields: XmlFields, name: string): XmlField {
  const field = fields[name];
  if (!field) throw new Error(`There is no field ${name} among ${Object.keys(fields).join(', ')}`);
  return field;
}

function recordFields(field: XmlField | undefined): XmlFields {
  if (field?.type.kind !== 'record') throw new Error('Expected a record');
  return field.type.fields;
}

/** What the server shows of a kind. */
export function fieldsOf(noun: string): XmlFields {
  return recordFields(Object.values(operationNamed(`get${noun}ByUniqueIdentifier`).output)[0]);
}

export function isSettable(noun: string, name: string): boolean {
  return name in recordFields(operationNamed(`save${noun}`).input.changes);
}

/** What a list of a kind can be narrowed by. */
export function scopesOf(noun: string): XmlFields {
  return recordFields(operationNamed(`get${noun}ByIndex`).input.where);
}
