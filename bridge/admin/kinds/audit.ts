import type { ListedKind } from '../../../src/model/entities.js';
import { publicId } from '../../../src/model/ids.js';
import type { Rows } from '../../context.js';
import { dateTime, one, optional, record, string } from '../../table/types.js';
import { collectionRows } from '../collections.js';
import { Ref, StringCriterion } from '../types.js';
import type { View } from '../view.js';

const KIND = 'auditRecord' satisfies ListedKind;

const AuditRecord = record('AuditRecord', 'One change, as it was made.', {
  id: one(string),
  createdAt: one(dateTime),
  actor: one(string),
  door: one(string, 'Such as graphql, soap or cli.'),
  address: optional(string),
  action: one(string),
  objectKind: one(string),
  objectId: one(string),
  objectName: optional(string),
  before: optional(string, 'JSON.'),
  after: optional(string, 'JSON.'),
});

const AUDIT_RECORD: View<typeof KIND, typeof AuditRecord.fields> = {
  kind: KIND,
  noun: 'AuditRecord',
  plural: 'AuditRecords',
  element: 'auditRecord',
  label: 'audit record',
  type: AuditRecord,
  show: (entry) =>
    Promise.resolve({ ...entry, id: publicId(KIND, entry.id), objectId: publicId(entry.objectKind, entry.objectId) }),
};

export const auditRows: Rows = collectionRows(AUDIT_RECORD, {
  criteria: {
    actor: optional(StringCriterion),
    object: optional(Ref, 'What changed.'),
    since: optional(dateTime),
    until: optional(dateTime),
  },
});
