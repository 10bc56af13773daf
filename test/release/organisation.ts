// What a release is made to store, and what it is then asked.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSchema, getNamedType, isLeafType, isRequiredArgument } from 'graphql';
import { envelope } from '../bridge/support/xml.js';
import { contractOf, graphqlSchemaOf } from './interfaces.js';

export const PASSWORD = 'river-Stone-77';
const ODD_TEXT = 'Zoë "𝒳" \\ \'; -- <&>';

/** With the demo and a synchronised directory, it has every kind of object. */
export const POLICY = {
  version: 1,
  passwordPolicies: [{ name: 'Strict', minLength: 12, historySize: 3, lifetimeDays: 90, dictionary: ['letmein'] }],
  adminGroups: [{ name: 'Audit', description: ODD_TEXT, passwordPolicy: 'Strict' }],
  properties: [{ name: 'floor', type: 'INTEGER', exportable: true }],
  groups: [{ name: 'Europe', realm: true }],
  users: [
    { name: 'Zoë', lastName: ODD_TEXT, dn: 'cn=Zoë,o=Example', password: PASSWORD, owner: 'Audit' },
    { name: 'salted', passwordHash: '{SSHA}RB/NQ8Phig/SfcILiRsHHUjVYZtzYWx0MTIzNA==', properties: { floor: [-1, 3] } },
    { name: 'gone', locked: true, startDate: '2001-02-03', passwordExpiry: 'FORCED', password: PASSWORD },
    { name: 'starred', password: '*' },
  ],
  webServers: [{ name: 'www', hostname: 'www.example.com', port: 8443, mode: 'ACTIVE', caseSensitive: true }],
  applications: [{ name: 'Docs', urls: [{ webServer: 'www', uri: '/Docs/*.pdf', deny: { users: ['Zoë'] } }] }],
};

const takesNothing = (field) => !field.args.some(isRequiredArgument);
const isCollection = (type) => type.name.endsWith('Collection');
const itemOf = (collection) => getNamedType(collection.getFields().byRange.type);

/** Every plain field, and the ids of whatever the type refers to. */
function selectionOf(type, depth) {
  const fields = Object.values(type.getFields?.() ?? {}).filter(takesNothing);
  const selected = fields.flatMap(({ name, type: wrapped }) => {
    const inner = getNamedType(wrapped);
    if (isLeafType(inner)) return name;
    if (depth === 0) return [];
    return `${name} ${isCollection(inner) ? rangeOf(inner, 0) : selectionOf(inner, 0)}`;
  });
  return `{ __typename ${selected.join(' ')} }`;
}

const rangeOf = (collection, depth) => `{ byRange(start: 0, end: 199) ${selectionOf(itemOf(collection), depth)} }`;

/** Requests that change nothing, and that between them read all that the APIs of the checkout at `root` show. */
export function questionsFor(root, { adminToken, clientKey, userToken, revokedToken }) {
  const graphql = (query, token = adminToken) => ({
    path: '/graphql',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${token}` },
    body: JSON.stringify({ query }),
  });
  const soap = (service, operation, parts, session = adminToken) => ({
    path: `/soap/${service}`,
    headers: { 'content-type': 'text/xml' },
    body: envelope(
      `<${operation} xmlns="urn:gatehouse:${service}:1"><session>${session}</session>${parts}</${operation}>`,
    ),
  });
  const map = (entries) =>
    Object.entries(entries)
      .map(([key, value]) => `<entry><key>${key}</key><value>${value}</value></entry>`)
      .join('');

  const collections = Object.values(buildSchema(graphqlSchemaOf(root)).getQueryType().getFields()).filter(
    (field) => takesNothing(field) && isCollection(getNamedType(field.type)),
  );
  const { types } = contractOf(readFileSync(join(root, 'bridge/wsdl/admin.wsdl'), 'utf8'));
  const required = (parts) => parts.filter(({ minOccurs }) => minOccurs !== '0').map(({ name }) => name);
  const ranges = Object.entries(types).flatMap(([type, parts]) =>
    /^element get\w+ByRange$/.test(type) && required(parts).join().endsWith('start,end') && required(parts).length <= 3
      ? type.split(' ')[1]
      : [],
  );
  const payroll = 'resource: { url: { webServer: "demo", uri: "/demo/payroll/a" } }';
  const resource = map({ TYPE: 'WEB_RESOURCE', WEB_SERVER_NAME: 'demo', URI: '/demo/payroll/a' });
  const newUser = '<file><name>new.yaml</name><text>groups: [{ name: New }]</text></file><dryRun>true</dryRun>';
  return [
    ...collections.map(({ name, type }) => graphql(`{ ${name} ${rangeOf(getNamedType(type), 1)} }`)),
    ...ranges.map((operation) => soap('admin', operation, '<start>0</start><end>199</end>')),
    ...[`token: "${userToken}"`, `token: "${revokedToken}"`, 'name: "bo"', 'name: "emil"', 'name: "gone"'].map((user) =>
      graphql(`{ authorize(user: { ${user} }, ${payroll}) { allowed returnCode user } }`, clientKey),
    ),
    soap(
      'runtime',
      'authorize',
      `<user>${map({ SC_USER_ID: 'ana' })}</user><resource>${resource}</resource>`,
      clientKey,
    ),
    soap('admin', 'importFiles', newUser),
  ];
}

export const ROUTES = [
  ...['/', '/healthz', '/readyz', '/metrics', '/soap/admin?wsdl', '/soap/runtime?wsdl', '/soap/asp/gatehouse.asp'],
  ...['/soap/asp/gatehouse-getobject.asp', '/agent/login', '/agent/logout', '/agent/password'],
  ...['/agent/nginx/demo', '/agent/forward/demo', '/agent/refusal/demo'],
].map((path) => ({
  method: 'GET',
  path,
  headers: { 'x-original-uri': '/demo/staff/', 'x-forwarded-uri': '/demo/staff/', 'x-forwarded-host': 'localhost' },
}));
