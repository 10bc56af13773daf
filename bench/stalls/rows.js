// The heaviest request of each kind that the default limits allow. Each row is a function of the round.
import { match } from 'node:assert';
import { createHash } from 'node:crypto';
import { getIntrospectionQuery } from 'graphql';
import { checkOf } from '../support/check-requests.js';
import { historyRows } from './history-rows.js';
import { lists } from './list-rows.js';
import { aliases, filling, graphql, LIMITS, soap, times, withoutLogin, xml } from './requests.js';
import { workbookOf } from './workbook.js';

const USER_FIELDS = `id createdAt version name firstName lastName email locked startDate endDate dn public hasPassword
  passwordExpiry passwordExpiresAt directory lockedOutUntil totpEnrolled owner { name }`;
const all = (fields, end = LIMITS.rangeObjects - 1) => `byRange(start: 0, end: ${end}) { ${fields} }`;
const CHECKS = 'query ($checks: [AccessCheck!]!)';

const schemaOverAndOver = `{ ${aliases(LIMITS.graphqlAliases, () => '__type(name: "Mutation") { ...Deep }')} }
  fragment Deep on __Type { fields { ...Field type { ofType { fields { ...Field } } } } }
  fragment Field on __Field { name description args { name description type { kind name ofType { kind name } } } }`;

/** `tokens` are those of users who are logged in. `ldap` is the configured directory, if there is one. */
export function rowsFor(model, tokens, ldap) {
  const { organisation } = model;
  const users = times(Math.min(LIMITS.rangeObjects, organisation.options.users), (n) => organisation.user(n).name);
  const visits = model.requests(LIMITS.authorizeMany);
  const world = { organisation, tokens, users, visits, ldap };
  return {
    ...reads(world),
    ...lists(world),
    ...decisions(world),
    ...reviews(world),
    ...unauthenticated(world),
    ...writes(world),
    ...historyRows(world),
  };
}

function reads({ organisation, users }) {
  const range = (fields) => graphql(`{ users { ${all(fields)} } }`, {}, (d) => d.users.byRange.length === users.length);
  const copies = LIMITS.answerObjects / LIMITS.rangeObjects;
  const criterion = { property: 'department', operator: 'CONTAINS', value: 's' };
  return {
    'GraphQL: 10,000 users by range': () => range(USER_FIELDS),
    'GraphQL: 10,000 users by range, compiled': () => {
      const query = `query ($end: Int!) { users { ${all(USER_FIELDS, '$end')} } }`;
      const upTo = (end) => graphql(query, { end }, (d) => d.users.byRange.length === end + 1);
      return { ...upTo(users.length - 1), before: times(11, () => upTo(0)) };
    },
    'GraphQL: 10,000 users with groups and properties': () =>
      range(`name groups { ${all('name')} } properties { ${all('name values')} }`),
    'GraphQL: 10,000 users with 100 aliases each': () => range(aliases(LIMITS.graphqlAliases, () => 'id')),
    'GraphQL: 10 pages of 10,000 users': () => {
      const page = `users { page(first: ${LIMITS.rangeObjects}) { edges { cursor node { name email } } } }`;
      return graphql(`{ ${aliases(copies, () => page)} }`, {}, (d) => d.a9.page.edges.length === users.length);
    },
    'GraphQL: 10 lists of 10,000 names': () => {
      const query = `query ($names: [String!]!) { users { ${aliases(copies, () => 'byNames(names: $names) { name }')} } }`;
      return graphql(query, { names: users }, (d) => d.users.a9.at(-1).name === users.at(-1));
    },
    "GraphQL: every group's first members": () =>
      graphql(
        `{ groups { ${all(`users { size ${all('name', 17)} }`)} } }`,
        {},
        (d) => d.groups.byRange.length === organisation.groups.length,
      ),
    'GraphQL: an answer past the limit': () =>
      graphql(`{ users { ${all(`groups { ${all(`users { ${all('name')} }`)} }`)} } }`, {}, 'RANGE_EXCEEDS_LIMIT'),
    'GraphQL: an answer with 10,000 errors': () =>
      graphql(`{ users { ${all('groups { byIndex(index: -1) { name } }')} } }`, {}, 'RANGE_OUT_OF_BOUNDS'),
    'GraphQL: a search with 100 criteria': () =>
      graphql(
        'query ($where: UserFilter) { users(where: $where) { size } }',
        { where: { properties: times(100, () => criterion) } },
        (d) => d.users.size > 0,
      ),
    'GraphQL: 100 searches of the audit log': () => {
      const search = (n) => `auditLog(where: { actor: { operator: CONTAINS, value: "nobody${n}" } }) { size }`;
      return graphql(`{ ${aliases(LIMITS.graphqlAliases, search)} }`, {}, (d) => d.a99.size === 0);
    },
    'GraphQL: 100 aliases of __type': () => graphql(schemaOverAndOver, {}, (d) => d.a99.fields.length > 0),
    'GraphQL: a query too costly to validate': () =>
      graphql(`{ users { ${'size '.repeat(49_000)} } }`, {}, 'GRAPHQL_VALIDATION_FAILED'),
    'GraphQL: export': () => {
      const fits = organisation.options.users < LIMITS.answerObjects * 0.9;
      return graphql('{ exportPolicy }', {}, fits ? (d) => d.exportPolicy.includes(users[0]) : 'RANGE_EXCEEDS_LIMIT');
    },
    'SOAP: 10,000 users by range': () =>
      soap('admin', 'getUsersByRange', xml({ start: 0, end: LIMITS.rangeObjects - 1 }), '<user>', users.length),
    'SOAP: 10,000 users by name': () => soap('admin', 'getUsersByNames', xml({ name: users }), '<user>', users.length),
    'SOAP: the WSDL': () => ({ path: '/soap/admin?wsdl', check: (text) => match(text, /<\/wsdl:definitions>/) }),
  };
}

function decisions({ visits, tokens }) {
  const areRight = (answers) => answers.every(({ allowed }, n) => allowed === visits[n].allowed);
  const many = (fields) => `authorizeMany(checks: $checks) { ${fields} }`;
  const entries = (map) => ({ entry: Object.entries(map).map(([key, value]) => ({ key, value })) });
  return {
    'GraphQL: 100 aliases of authorizeMany': () =>
      graphql(
        `${CHECKS} { ${aliases(LIMITS.graphqlAliases, () => many('allowed returnCode user'))} }`,
        { checks: visits.map(checkOf) },
        (d) => areRight(d.a99),
      ),
    'GraphQL: authorizeMany with tokens and long paths': () => {
      const checks = visits.map(({ webServer }, n) => ({
        user: { token: tokens[n % tokens.length] },
        resource: { url: { webServer, uri: '/%61'.repeat(900) } },
      }));
      const query = `${CHECKS} { ${many('token properties { name values }')} }`;
      return graphql(query, { checks }, (d) => d.authorizeMany.every(({ token }) => token));
    },
    'GraphQL: 1,000 checks written in the query': (round) => {
      const literal = JSON.stringify(visits.map(checkOf)).replace(/"(\w+)":/g, '$1:');
      return graphql(`query Round${round} { authorizeMany(checks: ${literal}) { allowed } }`, {}, (d) =>
        areRight(d.authorizeMany),
      );
    },
    'SOAP: authorizeMany with tokens and long paths': () => {
      const check = visits.map(({ webServer }, n) => ({
        user: entries({
          SC_TOKEN: tokens[n % tokens.length],
          SC_TOKENS_ENABLED: true,
          SC_USER_PROPERTIES_ENABLED: true,
        }),
        resource: entries({ TYPE: 'WEB_RESOURCE', WEB_SERVER_NAME: webServer, URI: '/%61'.repeat(800) }),
      }));
      return soap('runtime', 'authorizeMany', xml({ check }), '<key>SC_TOKEN</key>', visits.length);
    },
  };
}

const IMPORTS = {
  csv: (prefix) => ['name,lastName,groups\n', ...filling((n) => `${prefix}${n},${'x'.repeat(60)},group${n % 1000}\n`)],
  yaml: (prefix) => [
    'version: 1\nusers:\n',
    ...filling((n) => `  - name: ${prefix}${n}\n    lastName: ${'x'.repeat(60)}\n    groups: [group${n % 1000}]\n`),
  ],
  ldif: (prefix) =>
    filling((n) => `dn: uid=${prefix}${n},dc=example\nobjectClass: inetOrgPerson\nuid: ${prefix}${n}\nsn: Lind\n\n`),
};
/** So many fill a body, once they are compressed and in base64. */
const WORKBOOK_ROWS = 85_000;
const fileOf = (format, prefix) => ({ name: `users.${format}`, text: IMPORTS[format](prefix).join('') });
const createsUsers = ({ tallies }) => tallies.some(({ kind, created }) => kind === 'user' && created > 10_000);
const importOf = (file, dryRun) =>
  graphql(
    `mutation ($file: FileInput!) { importFiles(files: [$file], dryRun: ${dryRun}) { tallies { kind created } } }`,
    { file },
    (d) => createsUsers(d.importFiles),
  );

function reviews({ organisation, users, visits }) {
  const { webServer, uri } = visits.find(({ allowed }) => allowed);
  const urls = organisation.applications.flatMap((application) => application.urls);
  const entitlements = users.map((name, n) => ({
    principal: { user: { name } },
    resource: { url: { webServer: urls[n % urls.length].webServer, uri: urls[n % urls.length].uri } },
    accessible: true,
  }));
  const preview = (change) =>
    graphql(
      'query ($change: ProposedChange!) { previewChange(change: $change) { gains text } }',
      { change },
      (d) => d.previewChange.gains > 0,
    );
  const besideLogins = (request) => ({ ...request, besideLogins: true });
  const resource = `resource: { url: { webServer: "${webServer}", uri: "${uri}" } }`;
  return {
    'GraphQL: 100 aliases of explain': () =>
      graphql(
        `{ ${aliases(LIMITS.graphqlAliases, (n) => `explain(user: { name: "${users[n]}" }, ${resource}) { text }`)} }`,
        {},
        (d) => d.a99.text,
      ),
    'GraphQL: 100 aliases of whoCanAccess': () =>
      graphql(
        `{ ${aliases(LIMITS.graphqlAliases, () => `whoCanAccess(${resource}) { size }`)} }`,
        {},
        (d) => d.a99.size,
      ),
    'GraphQL: whoCanAccessCsv': () => graphql(`{ whoCanAccessCsv(${resource}) }`, {}, (d) => d.whoCanAccessCsv),
    'GraphQL: 10 aliases of accessibleResourcesCsv': () =>
      graphql(`{ ${aliases(10, (n) => `accessibleResourcesCsv(user: { name: "${users[n]}" })`)} }`, {}, (d) => d.a9),
    'GraphQL: previewChange with 10,000 entitlements': () => besideLogins(preview({ addEntitlements: entitlements })),
    'GraphQL: previewChange with 10,000 members': () =>
      preview({ addMembers: [{ group: { name: 'group0' }, users: users.slice(1).map((name) => ({ name })) }] }),
    'SOAP: previewChange with 10,000 entitlements': () =>
      soap('admin', 'previewChange', xml({ change: { addEntitlement: entitlements } }), '<gains>', 1),
    'GraphQL: previewImport of 4 MB of CSV': () =>
      besideLogins(
        graphql(
          'query ($file: FileInput!) { previewImport(files: [$file]) { report { tallies { kind created } } } }',
          { file: fileOf('csv', 'new') },
          (d) => createsUsers(d.previewImport.report),
        ),
      ),
    'GraphQL: a dry run of 4 MB of YAML': () => importOf(fileOf('yaml', 'new'), true),
    'GraphQL: a dry run of a workbook of 4 MB': () => {
      const rows = times(WORKBOOK_ROWS, (n) => [`new${n}`, createHash('sha1').update(`${n}`).digest('base64url')]);
      const base64 = workbookOf([['name', 'lastName'], ...rows]).toString('base64');
      return importOf({ name: 'users.xlsx', base64 }, true);
    },
    'SOAP: a dry run of 4 MB of LDIF': () =>
      soap('admin', 'importFiles', xml({ file: fileOf('ldif', 'new'), dryRun: true }), '<kind>user</kind><created>', 1),
  };
}

function unauthenticated({ visits }) {
  const rows = {
    'No login: the usual introspection': (round) =>
      graphql(`${getIntrospectionQuery()} # ${round}`, {}, (d) => d.__schema.types.length > 0),
    'No login: 100 aliases of __type': () => graphql(schemaOverAndOver, {}, 'LIMIT_EXCEEDED'),
    'No login: a query too costly to validate': () =>
      graphql(`{ users { ${'size '.repeat(6000)} } }`, {}, 'GRAPHQL_VALIDATION_FAILED'),
    'No login: 32 KB of wrong variables': () =>
      graphql(
        'query ($where: UserFilter) { users(where: $where) { size } }',
        { where: Object.fromEntries(times(3000, (n) => [`k${n}`, 0])) },
        'BAD_USER_INPUT',
      ),
    'No login: 4 MB of checks in variables': () =>
      graphql(
        `
          ${CHECKS}
          {
            authorizeMany(checks: $checks) {
              allowed
            }
          }
        `,
        { checks: filling((n) => checkOf(visits[n % visits.length])) },
        'NOT_CONNECTED',
      ),
    'No login: a query of 4 MB': () =>
      graphql(
        `
          ${'#\n'.repeat(1_300_000)}
          {
            version
          }
        `,
        {},
        'NOT_CONNECTED',
      ),
    'No login: a body of 5 MB': () => graphql(' '.repeat(5 * 1024 * 1024), {}, 'LIMIT_EXCEEDED'),
    'No login: 4 MB of SOAP, its credential last': () =>
      soap('admin', 'getUsersByNames', xml({ name: times(290_000, () => 'a'), session: 'false' }), 'NOT_CONNECTED'),
  };
  return Object.fromEntries(Object.entries(rows).map(([name, row]) => [name, (round) => withoutLogin(row(round))]));
}

/** None of these changes what the stream's checks are answered. */
function writes({ organisation, users, ldap }) {
  const mutation = (fields) => graphql(`mutation { ${fields} }`, {}, () => true);
  const members = (change, name) =>
    graphql(
      `mutation ($users: [Ref!]) { ${change}(group: { name: "${name}" }, users: $users) { name } }`,
      { users: users.map((name) => ({ name })) },
      (d) => d[change].name === name,
    );
  const newGroup = (name) => mutation(`createGroup(input: { name: "${name}" }) { id }`);
  const newPolicy = (name) =>
    graphql(
      `mutation ($words: [String!]) { createPasswordPolicy(input: { name: "${name}", dictionary: $words }) { id } }`,
      { words: filling((n) => `word${n}`) },
      (d) => d.createPasswordPolicy.id,
    );
  const dictionaryOf = (name) =>
    graphql(
      `{ passwordPolicies { byName(name: "${name}") { dictionary } } }`,
      {},
      (d) => d.passwordPolicies.byName.dictionary.length > 300_000,
    );
  const deletingProperty = (name, count) => {
    const text = [`name,${name}\n`, ...times(count, (n) => `${organisation.user(n).name},${n}\n`)].join('');
    return {
      ...mutation(`deletePropertyDefinition(propertyDefinition: { name: "${name}" })`),
      before: [
        mutation(`createPropertyDefinition(input: { name: "${name}", type: STRING }) { id }`),
        graphql(
          'mutation ($file: FileInput!) { importFiles(files: [$file]) { tallies { updated } } }',
          { file: { name: 'users.csv', text } },
          (d) => d.importFiles.tallies[0].updated === count,
        ),
      ],
    };
  };
  const synchronisation = (round) =>
    graphql(
      `mutation { syncDirectory(name: "${ldap.name}") { users { created } } }`,
      {},
      (d) => d.syncDirectory.users.created === (round === 0 ? ldap.users : 0),
    );
  return {
    'GraphQL: 100 new users, 10 with passwords': (round) =>
      mutation(
        aliases(LIMITS.graphqlAliases, (n) => {
          const password = n < LIMITS.passwordChecks ? 'password: "a password to hash 1"' : '';
          return `createUser(input: { name: "made-${round}-${n}" ${password} }) { id }`;
        }),
      ),
    'GraphQL: adding 10,000 members': (round) => ({
      ...members('addMembers', `joined${round}`),
      before: [newGroup(`joined${round}`)],
    }),
    'GraphQL: deleting a group of 10,000': (round) => ({
      ...mutation(`deleteGroup(group: { name: "deleted${round}" })`),
      before: [newGroup(`deleted${round}`), members('addMembers', `deleted${round}`)],
    }),
    'GraphQL: deleting a property of 10,000 users': (round) => deletingProperty(`badge${round}`, users.length),
    'GraphQL: deleting a property of all users': (round) =>
      deletingProperty(`desk${round}`, organisation.options.users),
    'GraphQL: setting a dictionary of 4 MB': (round) => newPolicy(`set${round}`),
    'GraphQL: reading a dictionary of 4 MB': (round) => ({
      ...dictionaryOf('read'),
      before: round === 0 ? [newPolicy('read')] : [],
    }),
    'GraphQL: deleting a dictionary of 4 MB': (round) => ({
      ...mutation(`deletePasswordPolicy(passwordPolicy: { name: "deleted${round}" })`),
      before: [newPolicy(`deleted${round}`)],
    }),
    ...(ldap && { 'GraphQL: synchronising a directory of 20,000 users': synchronisation }),
    'GraphQL: an import of 20,000 names': (round) =>
      importOf({ name: 'users.csv', text: ['name', ...times(20_000, (n) => `n${round}-${n}`)].join('\n') }, false),
    'GraphQL: an import of 4 MB of CSV': (round) => importOf(fileOf('csv', `imported${round}-`), false),
    'GraphQL: transferring all ownership': (round) => {
      const from = round === 0 ? 'Default Administrative Group' : `heir${round - 1}`;
      const query = `mutation { transferOwnership(from: { name: "${from}" }, to: { name: "heir${round}" }) }`;
      return {
        ...graphql(query, {}, (d) => d.transferOwnership >= users.length),
        before: [mutation(`createAdminGroup(input: { name: "heir${round}" }) { id }`)],
      };
    },
  };
}
