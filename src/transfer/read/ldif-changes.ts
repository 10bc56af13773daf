// Change records apply to the entries of the same import.
import { memberKey } from '../../directory/entries.js';
import { quote } from '../../model/errors.js';
import { fold } from '../../model/names.js';
import type { Findings, Place } from '../findings.js';
import type { LdifEntry, Modification } from './ldif.js';

const SERVER_SETTINGS = /(^|,)cn=(config|schema)$/;

interface Change {
  record: LdifEntry;
  place: Place;
  /** Of its file in the import. */
  order: number;
  wasApplied?: true;
}

export class LdifChanges {
  private readonly byDn = new Map<string, Change[]>();

  get isEmpty(): boolean {
    return this.byDn.size === 0;
  }

  add(record: LdifEntry, file: string, order: number): void {
    const change = { record: structuredClone(record), place: { file, line: record.line }, order };
    if (!this.byDn.get(keyOf(record.dn))?.push(change)) this.byDn.set(keyOf(record.dn), [change]);
  }

  /** Changes the entry in place, and says whether it is still there. */
  apply(entry: LdifEntry, order: number): boolean {
    const changes = this.byDn.get(keyOf(entry.dn));
    if (!changes) return true;
    const isBefore = (change: Change) =>
      change.order < order || (change.order === order && change.record.line < entry.line);
    // What precedes a deletion was meant for an entry that this one replaces.
    const first = changes.findLastIndex((change) => change.record.change === 'delete' && isBefore(change)) + 1;
    for (const [index, change] of changes.entries()) {
      change.wasApplied = true;
      if (index < first) continue;
      if (change.record.change === 'delete') return false;
      for (const modification of change.record.change ?? []) modify(entry, modification);
    }
    return true;
  }

  /** Call it after the last entry. */
  refuseUnapplied(findings: Findings): void {
    for (const [dnKey, changes] of this.byDn) {
      for (const { record, place } of changes.filter(({ wasApplied }) => !wasApplied)) {
        if (SERVER_SETTINGS.test(dnKey)) findings.count("change to the server's settings", place, record.dn);
        else findings.error(place, `This changes ${quote(record.dn)}, which is not among the entries of this import`);
      }
    }
  }
}

const keyOf = (dn: string) => memberKey(dn) ?? dn;

function modify({ attributes, lines, line }: LdifEntry, { operation, attribute, values }: Modification): void {
  const comparable = (value: string) => memberKey(value) ?? fold(value.trim());
  const gone = new Set(operation === 'delete' ? values.map(comparable) : []);
  const keepsSome = operation === 'add' || gone.size > 0;
  const kept = (keepsSome ? (attributes.get(attribute) ?? []) : []).filter(
    (value) => gone.size === 0 || !gone.has(comparable(value)),
  );
  const result = operation === 'delete' ? kept : kept.concat(values);
  if (result.length > 0) attributes.set(attribute, result);
  else attributes.delete(attribute);
  // The change may stand in another file, so messages name the entry's line.
  lines.set(
    attribute,
    result.map(() => line),
  );
}
