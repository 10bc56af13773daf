// Access checks as each of Gatehouse's interfaces takes them, in the form that load.js sends.
import { dataOf } from './gatehouse.js';

export const AUTHORIZE = `query ($user: Subject!, $resource: ResourceRef!) {
  authorize(user: $user, resource: $resource) { allowed }
}`;
const AUTHORIZE_MANY = 'query ($checks: [AccessCheck!]!) { authorizeMany(checks: $checks) { allowed } }';

export const checkOf = ({ user, webServer, uri }) => ({ user: { name: user }, resource: { url: { webServer, uri } } });

export function agentLoad(url, visits, cookies) {
  const requests = visits.map(({ user, webServer, uri, allowed }) => ({
    path: `/agent/nginx/${webServer}`,
    headers: { 'x-original-uri': uri, cookie: cookies.get(user) },
    expected: allowed ? 200 : 403,
  }));
  return { url, requests, read: (status) => status, marks: ['status 200', 'status 403'] };
}

export function authorizeLoad(client, visits) {
  const calls = visits.map((visit) => [checkOf(visit), visit.allowed]);
  return graphqlLoad(client, AUTHORIZE, calls, ({ authorize }) => authorize.allowed);
}

export function authorizeManyLoad(client, batches) {
  const answersOf = (decisions) => decisions.map(({ allowed }) => allowed);
  const calls = batches.map((batch) => [{ checks: batch.map(checkOf) }, answersOf(batch)]);
  return graphqlLoad(client, AUTHORIZE_MANY, calls, ({ authorizeMany }) => answersOf(authorizeMany));
}

function graphqlLoad({ url, key }, query, calls, readData) {
  const requests = calls.map(([variables, expected]) => ({
    path: '/graphql',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${key}` },
    body: JSON.stringify({ query, variables }),
    expected,
  }));
  return { url, requests, read: (_status, body) => readData(dataOf(body)), marks: ['status 200 {"data":{"authorize'] };
}

export function soapLoad({ url, key }, visits) {
  const entries = (map) =>
    Object.entries(map)
      .map(([name, value]) => `<entry><key>${name}</key><value>${value}</value></entry>`)
      .join('');
  const requests = visits.map(({ user, webServer, uri, allowed }) => ({
    path: '/soap/runtime',
    headers: { 'content-type': 'text/xml; charset=utf-8' },
    body:
      '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>' +
      `<authorize xmlns="urn:gatehouse:runtime:1"><session>${key}</session>` +
      `<user>${entries({ SC_USER_ID: user })}</user>` +
      `<resource>${entries({ TYPE: 'WEB_RESOURCE', WEB_SERVER_NAME: webServer, URI: uri })}</resource>` +
      '</authorize></s:Body></s:Envelope>',
    expected: allowed,
  }));
  const read = (_status, body) => body.includes('ACCESS_ALLOWED');
  return { url, requests, read, marks: ['ACCESS_ALLOWED', 'ACCESS_DENIED'] };
}
