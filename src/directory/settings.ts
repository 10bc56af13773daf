import { z } from 'zod';
import { DEFAULT_ADMIN_GROUP } from '../model/defaults.js';
import { parseDn } from '../model/dn.js';
import { checkName, fold } from '../model/names.js';
import { parseFilter } from './filters.js';

/** Text that `read` takes without throwing. */
const readableBy = (read: (text: string) => unknown) =>
  z.string().superRefine((text, context) => {
    try {
      read(text);
    } catch (error) {
      context.addIssue((error as Error).message);
    }
  });

const dn = readableBy(parseDn);
const filter = readableBy(parseFilter);
const attribute = z.string().regex(/^[a-z][a-z\d-]*$/i, 'Expected the name of an LDAP attribute');
const seconds = z.number().positive().max(3600);
const url = z
  .string()
  .refine(
    (text) => /^ldaps?:\/\/[^/@?#]+\/?$/.test(text) && URL.canParse(text),
    'Expected ldap://HOST[:PORT] or ldaps://HOST[:PORT]',
  );

const directory = z
  .strictObject({
    name: readableBy(checkName).describe('Names the directory. Its users and groups carry this name, so keep it.'),
    type: z.enum(['ldap', 'activeDirectory']).default('ldap').describe('Chooses the default filters and attributes.'),
    urls: z.array(url).min(1).describe('Servers that hold the same entries, in order of preference.'),
    startTls: z
      .boolean()
      .default(true)
      .describe('Whether `ldap://` connections must use StartTLS. If false, passwords cross them in plain text.'),
    caFile: z
      .string()
      .optional()
      .describe("A PEM file of the authorities that sign the servers' certificates, in place of Node's own list."),
    bindDn: z.string().min(1).optional().describe('The account that reads entries. Without it, reads are anonymous.'),
    bindPassword: z.string().min(1).optional().describe('The password of `bindDn`.'),
    bindPasswordFile: z.string().optional().describe('A file that holds the password of `bindDn`.'),
    baseDn: dn.describe('The entry under which users are found.'),
    groupBaseDn: dn.optional().describe('The entry under which groups are found, if not `baseDn`.'),
    userFilter: filter.optional().describe('Which entries are users. By default, every person and POSIX account.'),
    groupFilter: filter.optional().describe('Which entries are groups. By default, every group and role of users.'),
    nameAttribute: attribute.optional().describe("Holds a user's name. By default `uid`, or `sAMAccountName`."),
    idAttribute: attribute
      .optional()
      .describe(
        "Identifies an entry through renames. By default `entryUUID` or the product's own id, or `objectGUID`.",
      ),
    properties: z
      .record(z.string(), attribute)
      .default({})
      .describe('For each property definition to fill, the attribute that holds its values.'),
    sync: z
      .boolean()
      .default(true)
      .describe("Whether users and groups are copied. If false, the directory only checks local users' passwords."),
    syncMinutes: z
      .number()
      .min(0)
      .max(10_080)
      .default(15)
      .describe('Time between synchronisations. With 0 they run on request only.'),
    removalLimitPercent: z
      .number()
      .min(0)
      .max(100)
      .default(25)
      .describe('A synchronisation that would remove a larger share of the users, or of the groups, is refused.'),
    owner: z.string().default(DEFAULT_ADMIN_GROUP).describe('The administrative group that owns new users and groups.'),
    public: z
      .boolean()
      .optional()
      .describe("Whether new users and groups are public. By default, as the owner's `defaultPrivate` says."),
    loginAttribute: attribute
      .optional()
      .describe("Finds a local user's entry by name for an LDAP login. Without it, the user's DN is the entry."),
    passwordChange: z
      .boolean()
      .default(false)
      .describe('Lets users change their password in the directory, by giving the current one.'),
    ntDomain: z
      .string()
      .regex(/^[^\\/:*?"<>|@\p{Cc}]+$/u, 'Expected the NetBIOS name of a domain')
      .optional()
      .describe('The NetBIOS name of the domain, which turns on NT logins for it.'),
    timeoutSeconds: seconds.default(3).describe('How long a server may take to connect, to bind or to find one user.'),
    pageTimeoutSeconds: seconds.default(60).describe('How long a server may take over a page of a synchronisation.'),
    pageSize: z.int().min(1).max(10_000).default(500).describe('Entries asked for at once.'),
  })
  .superRefine(({ bindDn, bindPassword, bindPasswordFile, ntDomain, type, properties }, context) => {
    const passwords = [bindPassword, bindPasswordFile].filter((given) => given !== undefined);
    if (passwords.length !== (bindDn === undefined ? 0 : 1)) {
      context.addIssue('bindDn goes with exactly one of bindPassword and bindPasswordFile');
    }
    if (ntDomain !== undefined && type !== 'activeDirectory') context.addIssue('ntDomain needs type: activeDirectory');
    if (!allDiffer(Object.keys(properties))) context.addIssue('A property is named twice');
  });

function allDiffer(names: (string | undefined)[]): boolean {
  const folded = names.flatMap((name) => (name === undefined ? [] : fold(name)));
  return new Set(folded).size === folded.length;
}

export const directoriesSettings = z
  .array(directory)
  .refine((all) => allDiffer(all.map(({ name }) => name)), 'Two directories have the same name')
  .refine((all) => allDiffer(all.map(({ ntDomain }) => ntDomain)), 'Two directories have the same ntDomain')
  .default([])
  .describe('LDAP and Active Directory servers.');

export type DirectorySettings = z.output<typeof directory>;
