// Random organisations, as policy documents. They are small and crowded, so that their parts collide often.
import fc from 'fast-check';
import { OPERATORS_BY_TYPE } from '../../src/model/criteria.js';

export const NOW = Date.parse('2030-01-01T00:00:00Z');

/** `FC_SEED` and `FC_SCALE` look further than the suite does by default. */
export const seeded = (numRuns) => ({
  seed: Number(process.env.FC_SEED ?? 47),
  numRuns: numRuns * Number(process.env.FC_SCALE ?? 1),
});

export const USERS = ['ana', 'Bo', 'Çem', 'dee', 'Eli', 'fay'];
const GROUPS = ['g0', 'G1', 'g2', 'G3', 'g4', 'G5'];
const SERVERS = ['www', 'Wiki'];
const APPLICATIONS = ['Shop', 'mail', 'Books'];
const FUNCTIONS = ['read', 'Write'];
const PATTERNS = [
  '/',
  '/*',
  '/*.pdf',
  '/a',
  '/a/*',
  '/a/*.gz',
  '/a/*.tar.gz',
  '/a/B/*',
  '/a/B/*.pdf',
  '/a/c.pdf',
  '/É/*',
];
/** Only these patterns, on the first server, get methods, so that few requests need asking with each method. */
const PATTERNS_WITH_METHODS = ['/a/B/*', '/a/B/*.pdf', '/a/c.pdf'];
const METHOD_LISTS = [['GET'], ['HEAD'], ['POST'], ['POST', 'GET']];
const NETWORK_LISTS = [[], ['10.0.0.0/8'], ['10.1.0.0/16', '2001:db8::/32'], ['192.0.2.7'], ['::/0']];
export const ADDRESSES = [undefined, '10.1.2.3', '10.2.0.1', '192.0.2.7', '2001:db8::1', '2001:db9::1', '192.0.2.8'];
const PROPERTIES = {
  team: { type: 'STRING', values: ['Sales', 'inside SALES', 'sales force', 'Audit'] },
  level: { type: 'INTEGER', values: [-1, 0, 2] },
  score: { type: 'FLOAT', values: [0.5, 10, 9.5] },
  temp: { type: 'BOOLEAN', values: [true, false] },
  hired: { type: 'DATE', values: ['1969-07-20', '2020-01-01', '2020-01-01T00:00:01Z'] },
};
const ACCOUNTS = [
  { locked: true },
  { startDate: '2999-01-01T00:00:00Z' },
  { endDate: '2001-01-01T00:00:00Z' },
  { startDate: '2001-01-01T00:00:00Z', endDate: '2999-01-01T00:00:00Z' },
  {},
  {},
];

const DIRECTORIES = ['', '/a', '/A', '/a/B', '/a/b', '/A/B', '/%C3%89', '/e\u0301'];
const ENDINGS = ['/', '/z', '/z.pdf', '/z.PDF', '/z.gz', '/z.tar.gz', '/c.pdf'];
const PATHS = DIRECTORIES.flatMap((directory) => ENDINGS.map((ending) => directory + ending));

/** Requests that reach every resource that an organisation can have, and some that it cannot. */
export const REQUESTS = [
  ...APPLICATIONS.map((application) => ({ application })),
  ...APPLICATIONS.flatMap((application) => FUNCTIONS.map((name) => ({ function: { application, name } }))),
  { function: { application: 'SHOP', name: 'access' } },
  ...SERVERS.flatMap((webServer) => PATHS.map((uri) => ({ url: { webServer, uri } }))),
  ...PATHS.filter((uri) => /^\/a\/(b\/|c.pdf)/i.test(uri)).flatMap((uri) =>
    ['HEAD', 'post', 'DELETE'].map((method) => ({ url: { webServer: SERVERS[0], uri, method } })),
  ),
  { url: { webServer: 'WWW', uri: '/a/../z' } },
  { url: { webServer: 'nowhere', uri: '/' } },
];

/** Each user asks for each request from one address, which varies with both. */
export const addressOf = (user, request) =>
  ADDRESSES[(USERS.indexOf(user) + REQUESTS.indexOf(request)) % ADDRESSES.length];

const newResource = () => ({
  allowBeforeDeny: false,
  networks: [],
  allow: { users: [], groups: [] },
  deny: { users: [], groups: [] },
  rules: [],
});
const newAccount = () => ({ locked: false, startDate: null, endDate: null });
const NEW = {
  users: (name) => ({ name, public: true, ...newAccount(), groups: [], properties: {} }),
  groups: (name) => ({ name, public: true, parents: [] }),
  webServers: (name) => ({ name, public: true, mode: 'PASSIVE', caseSensitive: false }),
  applications: (name) => ({ name, public: true, ...newResource(), functions: [], urls: [] }),
};

function emptyOrganisation() {
  return {
    version: 1,
    properties: Object.entries(PROPERTIES).map(([name, { type }]) => ({ name, type, public: true })),
    groups: GROUPS.map(NEW.groups),
    users: USERS.slice(1).map(NEW.users),
    webServers: SERVERS.map(NEW.webServers),
    applications: APPLICATIONS.slice(1).map(NEW.applications),
  };
}

export const resourcesOf = (document) => document.applications.flatMap((app) => [app, ...app.functions, ...app.urls]);

function remove(list, item) {
  if (list.includes(item)) list.splice(list.indexOf(item), 1);
}

function toggle(list, item) {
  if (list.includes(item)) remove(list, item);
  else list.push(item);
}

/** Creates the object with this name, or deletes it and says so. */
function toggleNamed(list, name, create) {
  const existing = list.find((item) => item.name === name);
  toggle(list, existing ?? create(name));
  return existing !== undefined;
}

function revoke(resource, kind, name) {
  remove(resource.allow[kind], name);
  remove(resource.deny[kind], name);
}

/** Creates the URL in this application in the place of any that shares a method with it, deletes it, or moves it there. */
function toggleUrl(document, webServer, uri, methods, { urls }) {
  const matched = (list) => (list.includes('GET') ? [...list, 'HEAD'] : list.length > 0 ? list : ['the rest']);
  let url = { webServer, uri, methods, anonymous: false, ...newResource() };
  for (const { urls: holder } of document.applications) {
    for (const other of holder.filter((each) => each.webServer === webServer && each.uri === uri)) {
      if (!matched(other.methods).some((method) => matched(methods).includes(method))) continue;
      remove(holder, other);
      if (other.methods.join() === methods.join()) url = holder === urls ? undefined : other;
    }
  }
  if (url) urls.push(url);
}

const entitle = (kind) => (document, pick) => {
  const resource = pick(resourcesOf(document));
  const { name } = pick(document[kind]);
  revoke(resource, kind, name);
  resource[pick(['allow', 'deny'])][kind].push(name);
};

/** Each is [weight, edit]. An edit takes its choices from `pick`, which abandons it if there is none. */
const EDITS = {
  membership: [8, (document, pick) => toggle(pick(document.users).groups, pick(document.groups).name)],
  nesting: [
    6,
    (document, pick) => {
      const child = pick(document.groups);
      toggle(child.parents, pick(document.groups.filter((group) => group !== child)).name);
    },
  ],
  groupEntitlement: [14, entitle('groups')],
  userEntitlement: [3, entitle('users')],
  revocation: [
    2,
    (document, pick) =>
      remove(
        ...pick(
          resourcesOf(document)
            .flatMap(({ allow, deny }) => [allow.users, allow.groups, deny.users, deny.groups])
            .flatMap((names) => names.map((name) => [names, name])),
        ),
      ),
  ],
  newRule: [
    6,
    (document, pick) => {
      const { rules } = pick(resourcesOf(document));
      const [property, { type, values }] = pick(Object.entries(PROPERTIES));
      const operator = pick(OPERATORS_BY_TYPE[type]);
      const rule = { category: pick(['ALLOW', 'DENY', 'REQUIRE']), property, operator, value: pick(values) };
      if (!rules.some((other) => other.property === property && other.category === rule.category)) rules.push(rule);
    },
  ],
  oldRule: [1, (document, pick) => pick(resourcesOf(document).filter(({ rules }) => rules.length > 0)).rules.shift()],
  value: [
    6,
    (document, pick) => {
      const { properties } = pick(document.users);
      const [property, { values }] = pick(Object.entries(PROPERTIES));
      toggle((properties[property] ??= []), pick(values));
    },
  ],
  account: [1, (document, pick) => Object.assign(pick(document.users), newAccount(), pick(ACCOUNTS))],
  order: [2, (document, pick) => flip(pick(resourcesOf(document)), 'allowBeforeDeny')],
  anonymous: [1, (document, pick) => flip(pick(document.applications.flatMap(({ urls }) => urls)), 'anonymous')],
  mode: [1, (document, pick) => (pick(document.webServers).mode = pick(['ACTIVE', 'PASSIVE']))],
  caseSensitive: [1, (document, pick) => flip(pick(document.webServers), 'caseSensitive')],
  visibility: [
    2,
    (document, pick) =>
      flip(pick(document[pick(['users', 'groups', 'properties', 'webServers', 'applications'])]), 'public'),
  ],
  url: [7, (document, pick) => toggleUrl(document, pick(SERVERS), pick(PATTERNS), [], pick(document.applications))],
  urlWithMethods: [
    3,
    (document, pick) =>
      toggleUrl(document, SERVERS[0], pick(PATTERNS_WITH_METHODS), pick(METHOD_LISTS), pick(document.applications)),
  ],
  networks: [2, (document, pick) => (pick(resourcesOf(document)).networks = pick(NETWORK_LISTS))],
  function: [
    2,
    (document, pick) =>
      toggleNamed(pick(document.applications).functions, pick(FUNCTIONS), (name) => ({ name, ...newResource() })),
  ],
  application: [
    1,
    (document, pick) => toggleNamed(document.applications, pick(APPLICATIONS.slice(0, 2)), NEW.applications),
  ],
  user: [
    1,
    (document, pick) => {
      const name = pick(USERS);
      if (toggleNamed(document.users, name, NEW.users))
        resourcesOf(document).forEach((at) => revoke(at, 'users', name));
    },
  ],
  group: [
    1,
    (document, pick) => {
      const name = pick(GROUPS);
      if (!toggleNamed(document.groups, name, NEW.groups)) return;
      resourcesOf(document).forEach((resource) => revoke(resource, 'groups', name));
      document.users.forEach(({ groups }) => remove(groups, name));
      document.groups.forEach(({ parents }) => remove(parents, name));
    },
  ],
};

function flip(object, flag) {
  object[flag] = !object[flag];
}

class NothingToPick extends Error {}

/** A function that picks from lists, the same way for the same seed. */
export function picker(seed) {
  let state = seed;
  return (choices) => {
    if (choices.length === 0) throw new NothingToPick();
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return choices[(state >>> 8) % choices.length];
  };
}

/** Gives undefined if `work` has to pick from an empty list. */
export function whileThereIsChoice(work) {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof NothingToPick)) throw error;
  }
}

/** A copy of the document with these edits made. */
export function edited(document, edits) {
  const copy = JSON.parse(JSON.stringify(document));
  for (const [kind, seed] of edits) whileThereIsChoice(() => EDITS[kind][1](copy, picker(seed)));
  return copy;
}

function editsOf(kinds, minLength, maxLength) {
  const edit = fc.noBias(fc.tuple(fc.constantFrom(...kinds), fc.nat()));
  return fc.array(edit, { minLength, maxLength, size: 'max' });
}

const weighted = Object.entries(EDITS).flatMap(([kind, [weight]]) => Array(weight).fill(kind));

export const organisations = editsOf(weighted, 50, 130).map((edits) => edited(emptyOrganisation(), edits));

/** A few edits, for `edited`. Every kind is as likely as any other. */
export const changes = editsOf(Object.keys(EDITS), 1, 4);

/** Only such edits as add or remove memberships, entitlements and rules. */
export const grantChanges = editsOf(
  ['membership', 'nesting', 'groupEntitlement', 'userEntitlement', 'revocation', 'newRule', 'oldRule'],
  1,
  4,
);
