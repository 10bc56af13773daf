// An audit record of one's own object may name others, which one may not see.
import type { Id, Kind, ListedKind } from '../../model/entities.js';
import { parsePublicId } from '../../model/ids.js';
import type { Position } from '../../store/collections/listing.js';
import { chunks, type Row } from '../../store/rows.js';
import { yieldToDecisions } from '../../system/yielding.js';
import type { Collection, ListSource } from './collection.js';

/** What is needed of a `Reader`. */
interface Finder {
  byId(kind: ListedKind, id: Id): Promise<object | null>;
  collection(kind: Kind): Pick<Collection<Position>, 'byNames'>;
}

const RECORDS_AT_ONCE = 100;
const NAMES_AT_ONCE = 250;

/** The fields that hold the id of an object that may be another team's. */
const REFERENCES = ['user', 'group', 'webServer', 'property'];
/** The fields that hold names. */
const MEMBERS: Partial<Record<string, Kind>> = { users: 'user', groups: 'group', adminUsers: 'adminUser' };

/** Audit records whose `before` and `after` lack the objects that the reader may not see, or that no longer exist. */
export function withoutHiddenDetails<T extends object>(reader: Finder, records: ListSource<T>): ListSource<T> {
  const redact = async (record: T & { before?: string | null; after?: string | null }): Promise<T> => ({
    ...record,
    before: record.before && (await visibleDetails(reader, record.before)),
    after: record.after && (await visibleDetails(reader, record.after)),
  });
  return {
    ...records,
    window: async (window) => {
      const shown: T[] = [];
      for (const chunk of chunks(await records.window(window), RECORDS_AT_ONCE)) {
        shown.push(...(await Promise.all(chunk.map(redact))));
        await yieldToDecisions();
      }
      return shown;
    },
  };
}

async function visibleDetails(reader: Finder, json: string): Promise<string> {
  const shown: Row = {};
  for (const [field, value] of Object.entries(JSON.parse(json) as Row)) {
    const kind = MEMBERS[field];
    if (kind && Array.isArray(value)) shown[field] = await visibleNames(reader, kind, value as string[]);
    else if (field === 'properties') shown[field] = await visibleProperties(reader, value as Row);
    else if (!REFERENCES.includes(field) || (await isVisible(reader, String(value)))) shown[field] = value;
  }
  return JSON.stringify(shown);
}

async function isVisible(reader: Finder, publicId: string): Promise<boolean> {
  const reference = parsePublicId(publicId);
  return !reference || (await reader.byId(reference.kind, reference.id)) !== null;
}

async function visibleNames(reader: Finder, kind: Kind, names: readonly string[]): Promise<string[]> {
  const visible: string[] = [];
  for (const chunk of chunks(names, NAMES_AT_ONCE)) {
    const found = await reader.collection(kind).byNames(chunk);
    visible.push(...chunk.filter((_name, place) => found[place] !== null));
  }
  return visible;
}

async function visibleProperties(reader: Finder, values: Row): Promise<Row> {
  const names = await visibleNames(reader, 'propertyDefinition', Object.keys(values));
  return Object.fromEntries(names.map((name) => [name, values[name]]));
}
