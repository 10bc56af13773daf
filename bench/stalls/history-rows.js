// The heaviest reads of events and sessions. `fill` makes the store as full as the default settings allow.
import { fillEvents, fillSessions } from '../support/history.js';
import { graphql, LIMITS, soap, xml } from './requests.js';

const EVENT_FIELDS = `id createdAt kind door requestId userName address authenticationType returnCode reason application
  function webServer pattern method path redacted user { name } resource { id }`;
const SESSION_FIELDS = 'id userName createdAt lastActiveAt expiresAt address userAgent types user { name }';
const RANGE = { start: 0, end: LIMITS.rangeObjects - 1 };
const all = (fields) => `size byRange(start: ${RANGE.start}, end: ${RANGE.end}) { ${fields} }`;

const needing = (fill, rows) =>
  Object.fromEntries(Object.entries(rows).map(([name, row]) => [name, Object.assign(row, { fill })]));

export function historyRows({ users }) {
  return {
    ...needing(fillEvents, {
      'GraphQL: 10,000 events by range': () =>
        graphql(
          `{ events(where: { kinds: [DENIAL] }) { ${all(EVENT_FIELDS)} } }`,
          {},
          (d) => d.events.byRange.length === LIMITS.rangeObjects,
        ),
      'GraphQL: a search of all events that finds none': () =>
        graphql(`{ events(where: { address: "192.0.2.1" }) { ${all('id')} } }`, {}, (d) => d.events.size === 0),
      'GraphQL: all events counted by the minute': () => {
        const since = new Date(Date.now() - 24 * 3_600_000).toISOString();
        const query = `{ eventCounts(where: { since: "${since}" }, bucketMinutes: 1) { start logins denials } }`;
        return graphql(query, {}, (d) => d.eventCounts.some(({ denials }) => denials > 0));
      },
      'SOAP: 10,000 events by range': () =>
        soap(
          'admin',
          'getEventsByRange',
          xml({ ...RANGE, where: { kind: 'DENIAL' } }),
          '<accessEvent>',
          LIMITS.rangeObjects,
        ),
    }),
    ...needing(fillSessions, {
      'GraphQL: 10,000 sessions by range': () =>
        graphql(`{ ssoSessions { ${all(SESSION_FIELDS)} } }`, {}, (d) => d.ssoSessions.byRange.length >= users.length),
      'SOAP: 10,000 sessions by range': () => soap('admin', 'getSsoSessionsByRange', xml(RANGE), '<ssoSession>'),
    }),
  };
}
