// The heaviest requests that sorting, searching, nested groups and permissions allow.
import { aliases, graphql, LIMITS, soap, xml } from './requests.js';

const ACTIONS = ['modify', 'delete', 'setPassword', 'recoverAccount', 'changeMembers'];
const PERMISSIONS = `callerPermissions { ${ACTIONS.map((action) => `${action} { allowed reason }`).join(' ')} }`;
const all = (fields, end = LIMITS.rangeObjects - 1) => `byRange(start: 0, end: ${end}) { ${fields} }`;

export function lists({ organisation, users }) {
  const ofUsers = (fields) =>
    graphql(`{ users { ${all(fields, users.length - 1)} } }`, {}, (d) => d.users.byRange.length === users.length);
  return {
    'Lists: the last 10,000 users by last name': () =>
      graphql(
        `{ users(orderBy: { field: LAST_NAME }) { page(last: ${users.length}) { edges { cursor node { name } } } } }`,
        {},
        (d) => d.users.page.edges.length === users.length,
      ),
    'Lists: 100 searches of every kind': () => {
      const search = (n) => `search(text: "u ${n.toString(36)}") { page { totalCount nodes { name object { id } } } }`;
      return graphql(`{ ${aliases(LIMITS.graphqlAliases, search)} }`, {}, (d) => d.a1.page.totalCount > 0);
    },
    'Lists: the effective groups of 10,000 users': () => ofUsers(`effectiveGroups { size ${all('name', 7)} }`),
    "Lists: every group's first effective users": () =>
      graphql(
        `{ groups { ${all(`effectiveUsers { size ${all('name', 17)} }`)} } }`,
        {},
        (d) => d.groups.byRange.length === organisation.groups.length,
      ),
    "Lists: the caller's permissions on 10,000 users": () => ofUsers(PERMISSIONS),
    'Lists: 10,000 search results by SOAP': () =>
      soap(
        'admin',
        'getSearchResultsByRange',
        xml({ start: 0, end: users.length - 1, text: 'u' }),
        '<result>',
        users.length,
      ),
  };
}
