import type { Entry, Section } from './document.js';
import { Findings, type Place } from './findings.js';
import type { DateOrder } from './read/dates.js';
import { Records } from './records.js';
import { Spool } from './spool.js';

export type Mentioned = [key: string, line: number];

/** The members of an LDIF group. They are matched once the users are stored, so they may come from an earlier import. */
export interface MemberList {
  groupDnKey: string;
  file: string;
  line: number;
  dnKeys: Mentioned[];
  nameKeys: Mentioned[];
}

/** All that the files of one import say, whatever their formats. */
export class Contents {
  readonly findings = new Findings();

  readonly sections: { [S in Section]: Records<Entry<S>> } = {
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

  /** The folded names of LDIF groups, by normalised DN. */
  readonly groupsByDn = new Map<string, string>();
  readonly memberLists = new Spool<MemberList>();

  /** Whether any user has a password in clear. */
  hasClearPasswords = false;
  /** Hashes made of those passwords before the write, by kind of account and folded name. */
  readonly hashes = { user: new Map<string, string>(), adminUser: new Map<string, string>() };

  constructor(readonly dateOrder: DateOrder | undefined) {}
}
