import { z } from 'zod';
import { documentFields, isOmissible } from '../model/fields.js';
import type { DocumentValues, FieldDefinition, FieldTable } from '../model/fields.js';
import { FIELDS, type ACCOUNT, type OWNED } from '../model/kinds.js';
import { checkName } from '../model/names.js';
import { readBoolean } from './read/values.js';

// The readers give every scalar as the text that was typed, so `007` and `no` reach a name unharmed. The fields
// that want a number or a truth value make it here.
const fromText = <T extends z.ZodType>(convert: (text: string) => unknown, schema: T) =>
  z.preprocess((value) => (typeof value === 'string' ? (convert(value) ?? value) : value), schema);

const names = (description: string) => z.array(z.string()).optional().describe(description);
const list = <T extends z.ZodType>(item: T, description: string) => z.array(item).optional().describe(description);
const value = z.union([z.string(), z.number(), z.boolean()]);

const SCALARS = {
  name: z.string().superRefine((given, context) => {
    try {
      checkName(given);
    } catch (error) {
      context.addIssue((error as Error).message);
    }
  }),
  text: z.string(),
  integer: fromText((text) => (/^[+-]?\d+(\.0+)?$/.test(text) ? Number(text) : undefined), z.int()),
  boolean: fromText(readBoolean, z.boolean()),
  instant: z.string(),
  id: z.string(),
  propertyValue: value,
};

function schemaOf(field: FieldDefinition): z.ZodType {
  const { type, item, doc } = field;
  let schema: z.ZodType =
    typeof type === 'string' ? SCALARS[type] : fromText((text) => text.toUpperCase(), z.enum(type.values));
  if (item) schema = z.array(schema);
  if (field.default === null) schema = schema.nullable();
  if (isOmissible(field)) schema = schema.optional();
  return doc ? schema.describe(doc) : schema;
}

type Schemas<Values> = {
  [Key in keyof Values]-?: undefined extends Values[Key]
    ? z.ZodOptional<z.ZodType<Values[Key]>>
    : z.ZodType<Values[Key]>;
};

/** The keys that a field table gives a document. */
function keysOf<Table extends FieldTable>(table: Table) {
  const keys = documentFields(table).map((field) => [field.key, schemaOf(field)]);
  return Object.fromEntries(keys) as Schemas<DocumentValues<Table>>;
}

const directory = z
  .string()
  .optional()
  .describe('The synchronised directory that owns it, and must have made it already.');

const PASSWORD = {
  password: z.string().optional().describe('In clear. It is set only where there is none.'),
  passwordHash: z
    .string()
    .optional()
    .describe('Instead of password: a hash such as Argon2, bcrypt, crypt, PBKDF2 or {SSHA}.'),
  passwordExpiry: z
    .string()
    .optional()
    .describe('POLICY, FORCED, NEW_USER, or the date on which the password expires.'),
};

const principals = z
  .strictObject({ users: names('Names of users.'), groups: names('Names of groups.') })
  .meta({ id: 'principals' });

const GRANTS = {
  allow: principals.optional().describe('Entitlements that allow.'),
  deny: principals.optional().describe('Entitlements that deny.'),
  rules: list(z.strictObject({ ...keysOf(FIELDS.rule), value }).meta({ id: 'rule' }), 'SmartRules.'),
};

const passwordPolicy = z.strictObject({ ...keysOf(FIELDS.passwordPolicy), dictionary: names('Forbidden passwords.') });

const admin = z.strictObject({
  ...keysOf(FIELDS.adminUser),
  ...PASSWORD,
  roles: names("Names of roles of the administrator's group."),
});

const adminGroup = z.strictObject({
  ...keysOf(FIELDS.adminGroup),
  roles: list(z.strictObject(keysOf(FIELDS.adminRole)), 'Administrative roles.'),
  admins: list(admin, 'Administrative users.'),
});

const PROPERTY = keysOf(FIELDS.propertyDefinition);
const property = z.strictObject({ ...PROPERTY, type: PROPERTY.type.optional() });

const group = z.strictObject({ ...keysOf(FIELDS.group), directory, parents: names('The groups that it belongs to.') });

const user = z.strictObject({
  ...keysOf(FIELDS.user),
  directory,
  ...PASSWORD,
  groups: names('The groups that the user belongs to directly.'),
  properties: z
    .record(z.string(), z.union([value, z.array(value), z.null()]))
    .optional()
    .describe('One value or several for each property. Null or an empty list unsets it.'),
});

const webServer = z.strictObject({
  ...keysOf(FIELDS.webServer),
  serverTrees: list(
    z.strictObject(keysOf(FIELDS.serverTree)),
    'The parts of the server that are delegated to their owners.',
  ),
});

const application = z.strictObject({
  ...keysOf(FIELDS.application),
  ...GRANTS,
  functions: list(z.strictObject({ ...keysOf(FIELDS.function), ...GRANTS }), 'Application functions.'),
  urls: list(z.strictObject({ ...keysOf(FIELDS.url), ...GRANTS }), 'Application URLs.'),
});

/** The lists of a document, in the order in which an export writes them. */
export const SECTIONS = {
  passwordPolicies: passwordPolicy,
  adminGroups: adminGroup,
  properties: property,
  groups: group,
  users: user,
  webServers: webServer,
  applications: application,
};

export type Section = keyof typeof SECTIONS;
export type Entry<S extends Section> = z.output<(typeof SECTIONS)[S]>;
export type AdminEntry = z.output<typeof admin>;
export type AccountEntry = DocumentValues<typeof ACCOUNT> & z.output<z.ZodObject<typeof PASSWORD>>;
export type DocumentResource = z.output<z.ZodObject<typeof GRANTS>>;
export type OwnedEntry = DocumentValues<typeof OWNED>;

export const DOCUMENT_VERSION = 1;

export const policyDocument = z
  .strictObject({
    $schema: z.string().optional().describe('For editors. An import ignores it.'),
    version: fromText(Number, z.literal(DOCUMENT_VERSION)).optional().describe('The version of this format.'),
    passwordPolicies: list(passwordPolicy, 'Password policies.'),
    adminGroups: list(adminGroup, 'Administrative groups, with their roles and users.'),
    properties: list(property, 'Property definitions.'),
    groups: list(group, 'Groups and realms.'),
    users: list(user, 'Users.'),
    webServers: list(webServer, 'Web servers, with their server trees.'),
    applications: list(application, 'Applications, with their functions, URLs, entitlements and rules.'),
  })
  .meta({
    title: 'Gatehouse policy document',
    description: 'A list that is present replaces the stored one, and a key that is absent keeps what is stored.',
  });
