import { GroupIndex, type GroupPointer } from '../directory/implied-members.js';
import type { Instant } from '../model/instants.js';
import { fold } from '../model/names.js';
import type { Entry, Section } from './document.js';
import { Findings, type Place, type Placed } from './findings.js';
import type { DateOrder } from './read/dates.js';
import { Records, type SourceFile } from './records.js';
import { Spool } from './spool.js';

/** A user as a policy document would give it, and what only exports can say. */
export interface UserRecord extends Entry<'users'> {
  pointers?: GroupPointer[];
  /** Why it is not known whether the account is disabled. A new user is then locked, and a stored one stays as it is. */
  unknownState?: string;
  /** Whether the source has taken the password away or locked it, as `!` in LDIF says. */
  hasNoPassword?: boolean;
  /** Whether a stored end date that is earlier, or a start date that is later, stays. */
  onlyNarrowsDates?: true;
  /** When the password in this record ends. It does not apply to one that is stored already. */
  passwordEnd?: Instant | 'now';
}

/** What became of a column of a table. One that is left out has no fields. */
export interface ColumnUse {
  file: string;
  heading: string;
  fields: string[];
}

export type Mentioned = [key: string, line: number];

/** The members of a group in LDIF or htgroup. They are matched once the users are stored, so they may come from an earlier import. */
export interface MemberList {
  groupDnKey: string;
  file: string;
  line: number;
  dnKeys: Mentioned[];
  nameKeys: Mentioned[];
}

/** A row of a table of entitlements. Without a function or a URL, it is for the application itself. */
export interface EntitlementRow {
  place: Place;
  effect: 'allow' | 'deny';
  list: 'users' | 'groups';
  principal: string;
  function: string | undefined;
  /** It has no `methods` if the table lacks that column. */
  url: { webServer: string; uri: string; methods?: string[] } | undefined;
}

/** All that the files of one import say, whatever their formats. */
export class Contents {
  readonly findings = new Findings();

  readonly sections: { [S in Section]: Records<S extends 'users' ? UserRecord : Entry<S>> } = {
    passwordPolicies: new Records('password policy', this.findings),
    adminGroups: new Records('administrative group', this.findings),
    properties: new Records('property definition', this.findings),
    groups: new Records('group', this.findings),
    users: new Records('user', this.findings),
    webServers: new Records('web server', this.findings),
    applications: new Records('application', this.findings),
  };

  /** The groups that CSV rows name, by folded name. Those that are missing are created. */
  readonly impliedGroups = new Map<string, { name: string; place: Place }>();

  /** The folded names of the users whom a document gives `properties`. Under --prune they keep no others. */
  readonly usersWithAllProperties = new Set<string>();

  /** The folded names of the groups that list their members, by normalised DN, or by its place where one has none. */
  readonly groupsByDn = new Map<string, string>();
  readonly memberLists = new Spool<MemberList>();

  /** Gives those DNs, or null where a pointer is known to make no member. */
  readonly groupIndex = new GroupIndex<string | null>();
  /** The DNs of the roles whose members are disabled. */
  readonly disablingRoles = new Set<string>();
  /** The folded names of the users who have a further `uid`, by that. */
  readonly namesByUid = new Map<string, string>();

  /** By their applications' folded names. */
  readonly entitlementRows = new Map<string, { name: string; place: Place; rows: EntitlementRow[] }>();

  readonly columns: ColumnUse[] = [];

  /** The folded names of the accounts whose clear password is known to be the stored one. */
  readonly unchangedPasswords = { user: new Set<string>(), adminUser: new Set<string>() };
  /** Whether any user has a password in clear. */
  hasClearPasswords = false;
  /** Hashes made of those passwords before the write, by kind of account and folded name. */
  readonly hashes = { user: new Map<string, string>(), adminUser: new Map<string, string>() };

  constructor(readonly dateOrder: DateOrder | undefined) {}

  rowsOf(application: string): EntitlementRow[] {
    return this.entitlementRows.get(fold(application))?.rows ?? [];
  }

  addUser(origin: SourceFile, user: Placed<UserRecord>): void {
    this.sections.users.add(origin, user);
    this.hasClearPasswords ||= user.password !== undefined;
  }
}
