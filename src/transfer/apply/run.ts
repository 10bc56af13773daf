import { ownedBy } from '../../admin/constraints.js';
import type { DirectorySettings } from '../../directory/settings.js';
import { DEFAULT_ADMIN_GROUP } from '../../model/defaults.js';
import type { AdminGroup, Fields, Id, Owned, Sourced } from '../../model/entities.js';
import { fieldError, quote } from '../../model/errors.js';
import { documentFields, type DocumentValues } from '../../model/fields.js';
import type { Instant } from '../../model/instants.js';
import { FIELDS, type Kind, type TableOf } from '../../model/kinds.js';
import { readValue } from '../../model/values.js';
import type { Transaction } from '../../store/transaction.js';
import type { Contents } from '../contents.js';
import type { OwnedEntry } from '../document.js';
import { within, type Findings, type Place } from '../findings.js';
import type { OnProgress } from '../progress.js';
import { readDate } from '../read/dates.js';
import { readTypedText } from '../read/values.js';
import { Catalog, type DeclaredNames } from './catalog.js';

export interface ApplyOptions {
  /** Delete objects that are missing from the files, for the kinds that the files declare. */
  prune?: boolean;
  /** Set passwords on accounts that have one, too. */
  resetPasswords?: boolean;
  onProgress?: OnProgress;
}

export interface ImportEnvironment {
  /** For the passwords that were not hashed beforehand. */
  hashPassword: (password: string) => Promise<string> | string;
  directories: readonly DirectorySettings[];
}

/** One import while it writes: what all its steps share. */
export class ImportRun {
  readonly findings: Findings;
  readonly passwordPolicies: Catalog<'passwordPolicy'>;
  readonly adminGroups: Catalog<'adminGroup'>;
  readonly properties: Catalog<'propertyDefinition'>;
  readonly groups: Catalog<'group'>;
  readonly webServers: Catalog<'webServer'>;
  readonly applications: Catalog<'application'>;

  constructor(
    readonly tx: Transaction,
    readonly contents: Contents,
    readonly options: ApplyOptions,
    readonly environment: ImportEnvironment,
  ) {
    const { sections, impliedGroups } = contents;
    const findings = (this.findings = contents.findings.branch());
    const prune = options.prune ?? false;
    const groups: DeclaredNames = {
      declared: sections.groups.declared,
      has: (key) => sections.groups.has(key) || impliedGroups.has(key),
    };
    this.passwordPolicies = new Catalog(tx, 'passwordPolicy', sections.passwordPolicies, findings, prune);
    this.adminGroups = new Catalog(tx, 'adminGroup', sections.adminGroups, findings, prune);
    this.properties = new Catalog(tx, 'propertyDefinition', sections.properties, findings, prune);
    this.groups = new Catalog(tx, 'group', groups, findings, prune);
    this.webServers = new Catalog(tx, 'webServer', sections.webServers, findings, prune);
    this.applications = new Catalog(tx, 'application', sections.applications, findings, prune);
  }

  async load(): Promise<void> {
    const { passwordPolicies, adminGroups, properties, groups, webServers, applications } = this;
    for (const catalog of [passwordPolicies, adminGroups, properties, groups, webServers, applications]) {
      await catalog.load();
    }
    adminGroups.kept.add(this.defaultOwner.id);
    for (const { id, nameKey } of applications.all())
      if (this.contents.entitlementRows.has(nameKey)) applications.kept.add(id);
  }

  /** The oldest administrative group stands in where the default one was renamed or deleted. */
  get defaultOwner(): AdminGroup {
    const group = this.adminGroups.find(DEFAULT_ADMIN_GROUP) ?? this.adminGroups.all()[0];
    if (!group) throw new Error('The store has no administrative group');
    return group;
  }

  ownerOf(ownerId: Id): AdminGroup {
    return this.adminGroups.get(ownerId) ?? this.defaultOwner;
  }

  /** What an entry says of the fields in a kind's table, but for those that name another object. */
  fieldsOf<K extends Kind>(kind: K, entry: Partial<DocumentValues<TableOf<K>>>, place: Place): Partial<Fields<K>> {
    const fields: Record<string, unknown> = {};
    for (const { name, key, type } of documentFields(FIELDS[kind])) {
      const value = (entry as Record<string, unknown>)[key];
      if (value === undefined || type === 'id') continue;
      fields[name] = type === 'instant' && value !== null ? this.readDate(value as string, within(place, key)) : value;
    }
    return fields as Partial<Fields<K>>;
  }

  readDate(text: string, place: Place): Instant | undefined {
    return this.findings.check(place, () => readDate(text, this.contents.dateOrder));
  }

  /** The fields that `owner` and `public` stand for. */
  ownership(entry: OwnedEntry, place: Place, existing: Owned | undefined): Owned {
    const named = entry.owner === undefined ? undefined : this.adminGroups.resolve(entry.owner, within(place, 'owner'));
    if (existing) return { ownerId: named?.id ?? existing.ownerId, public: entry.public ?? existing.public };
    return ownedBy(named ?? this.defaultOwner, entry);
  }

  /** A value in a document. Only numbers must be spelled strictly, since a comma there parts list items. */
  readonly readValue: typeof readValue = (definition, value) => {
    if (definition.type === 'INTEGER') return readValue(definition, String(value).replace(/\.0$/, ''));
    if (definition.type !== 'DATE' && definition.type !== 'BOOLEAN') return readValue(definition, value);
    return readTypedText(definition, String(value), { dateOrder: this.contents.dateOrder });
  };
}

/** A file may name an object's directory, but only a synchronisation makes such an object. */
export function checkDirectory(
  kind: 'user' | 'group',
  entry: { name: string; directory?: string },
  existing?: Sourced,
) {
  if (entry.directory === undefined || entry.directory === existing?.directory) return;
  const message = `The directory ${quote(entry.directory)} has no ${kind} ${quote(entry.name)}; synchronise it first`;
  throw fieldError('directory', 'BAD_ARGS', message);
}
