// A made-up organisation for benchmarks. The same options give the same organisation and the same requests.
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';

const DEFAULTS = {
  seed: 1,
  users: 100_000,
  groups: 5000,
  depth: 5,
  groupsPerUser: 3,
  webServers: 10,
  applications: 500,
  urls: 10_000,
  entitlements: 20_000,
  /** The share of resources that have rules. */
  ruled: 0.1,
};

const DEPARTMENTS = ['Sales', 'Support', 'Finance', 'Legal', 'Research', 'Logistics', 'Marketing', 'Security'];
const PROPERTIES = [
  { name: 'department', type: 'STRING' },
  { name: 'clearance', type: 'INTEGER' },
  { name: 'balance', type: 'FLOAT' },
  { name: 'contractor', type: 'BOOLEAN' },
  { name: 'hired', type: 'DATE' },
];
const RULE_SETS = [
  (random) => [{ category: 'ALLOW', property: 'department', operator: 'EQUALS', value: random.pick(DEPARTMENTS) }],
  (random) => [
    { category: 'DENY', property: 'contractor', operator: 'EQUALS', value: true },
    { category: 'ALLOW', property: 'balance', operator: 'GREATER_THAN', value: 5000 + random.below(5000) },
  ],
  (random) => [
    { category: 'REQUIRE', property: 'clearance', operator: 'GREATER_OR_EQUAL', value: 2 + random.below(3) },
    { category: 'REQUIRE', property: 'hired', operator: 'BEFORE', value: `${2010 + random.below(10)}-01-01` },
  ],
];

export class Organisation {
  constructor(options = {}) {
    this.options = { ...DEFAULTS, ...options };
    const random = randomFrom(this.options.seed);
    /** The groups by depth, from the top. Each level is about four times as wide as the one above. */
    this.levels = makeLevels(this.options, random);
    this.groups = this.levels.flat();
    this.webServers = times(this.options.webServers, (n) => ({ name: `server${n}`, hostname: `s${n}.example.com` }));
    this.applications = this.#makeApplications(random);
  }

  /** Users are made on demand, so that a million of them need no memory. */
  user(number) {
    const random = randomFrom(Math.imul(this.options.seed, 0x9e3779b1) ^ Math.imul(number + 1, 0x85ebca6b));
    const groups = new Set();
    while (groups.size < Math.min(this.options.groupsPerUser, this.groups.length)) {
      groups.add(random.pick(this.groups).name);
    }
    return {
      name: userName(number),
      groups: [...groups],
      properties: {
        department: random.pick(DEPARTMENTS),
        clearance: 1 + random.below(5),
        balance: random.below(1_000_000) / 100,
        contractor: random.chance(0.1),
        hired: new Date(Date.UTC(2000, 0, 1 + random.below(9000))).toISOString().slice(0, 10),
      },
    };
  }

  *users() {
    for (let number = 0; number < this.options.users; number++) yield this.user(number);
  }

  /** The policy document without its users. */
  policy() {
    const { groups, webServers, applications } = this;
    return { version: 1, properties: PROPERTIES, groups, webServers, applications };
  }

  /** Writes the whole policy document as JSON, for `gatehouse import`. */
  writeDocument(path) {
    return pipeline(this.#documentText(), createWriteStream(path));
  }

  /**
   * Requests as `{ user, webServer, uri, application }`. A random user is seldom allowed a random URL, so two in five
   * come from a user under a group that the URL allows. That makes about half of all requests allowed.
   */
  requests(count, seed = 1) {
    const random = randomFrom(seed);
    const urls = this.applications.flatMap(({ name, urls }) => urls.map((url) => ({ ...url, application: name })));
    const granted = urls.filter(({ allow }) => allow.groups.length > 0);
    const members = this.#someMembers();
    return times(count, () => {
      const aimed = granted.length > 0 && random.chance(0.4);
      const { webServer, uri, application, allow } = random.pick(aimed ? granted : urls);
      const insiders = aimed ? members.get(random.pick(allow.groups)) : undefined;
      const user = insiders ? random.pick(insiders) : userName(random.below(this.options.users));
      return { user, webServer, uri: pathUnder(uri, random), application };
    });
  }

  *#documentText() {
    yield `${JSON.stringify(this.policy()).slice(0, -1)},"users":[`;
    let separator = '\n';
    for (const user of this.users()) {
      yield separator + JSON.stringify(user);
      separator = ',\n';
    }
    yield '\n]}\n';
  }

  /** The users under each group, out of 100,000 spread evenly over all. */
  #someMembers() {
    const parents = new Map(this.groups.map(({ name, parents }) => [name, parents[0]]));
    const members = new Map();
    const step = Math.ceil(this.options.users / 100_000);
    for (let number = 0; number < this.options.users; number += step) {
      const user = this.user(number);
      for (let group of user.groups) {
        for (; group !== undefined; group = parents.get(group)) {
          if (!members.has(group)) members.set(group, []);
          members.get(group).push(user.name);
        }
      }
    }
    return members;
  }

  #makeApplications(random) {
    const { options } = this;
    const grants = () => ({ allow: { users: [], groups: [] }, deny: { users: [], groups: [] }, rules: [] });
    const applications = times(options.applications, (n) => ({ name: `app${n}`, ...grants(), urls: [] }));
    const urls = times(options.urls, (n) => {
      const number = n % applications.length;
      const application = applications[number];
      const webServer = this.webServers[number % this.webServers.length].name;
      const url = { webServer, uri: patternFor(application.name, application.urls.length), ...grants() };
      application.urls.push(url);
      return url;
    });

    const resources = [...applications, ...urls];
    for (const resource of resources) {
      if (random.chance(options.ruled)) resource.rules = random.pick(RULE_SETS)(random);
    }
    for (let made = 0; made < options.entitlements;) {
      const { allow, deny } = resources[made % resources.length];
      const kind = random.chance(0.1) ? 'users' : 'groups';
      const name =
        kind === 'users' ? userName(random.below(options.users)) : random.pick(random.pick(this.levels)).name;
      if (allow[kind].includes(name) || deny[kind].includes(name)) continue;
      (random.chance(0.85) ? allow : deny)[kind].push(name);
      made++;
    }
    return applications;
  }
}

/** Scrambled, so that the order of names is not the order of creation. */
const userName = (number) => `u${(Math.imul(number + 1, 0x9e3779b1) >>> 0).toString(36)}`;

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

function makeLevels({ groups, depth }, random) {
  const levels = [];
  for (let level = 0, made = 0; level < depth && made < groups; level++) {
    const upTo = Math.max(made + 1, Math.round((groups * (4 ** (level + 1) - 1)) / (4 ** depth - 1)));
    const parents = () => (level === 0 ? [] : [random.pick(levels[level - 1]).name]);
    levels.push(times(upTo - made, (n) => ({ name: `group${made + n}`, parents: parents() })));
    made = upTo;
  }
  return levels;
}

/** An application's first pattern is its whole tree. The others lie inside it, in all three forms. */
function patternFor(application, number) {
  if (number === 0) return `/${application}/*`;
  const section = `/${application}/section${number}`;
  return [`${section}/*`, `${section}/index.html`, `${section}/reports/*`, `${section}/*.pdf`][number % 4];
}

function pathUnder(pattern, random) {
  const file = `items/${random.below(1000)}`;
  const path = pattern.endsWith('*') ? pattern.replace('*', `${file}.html`) : pattern.replace('*', file);
  return random.chance(0.3) ? `${path}?page=${random.below(50)}` : path;
}

/** A counter passed through MurmurHash3's finaliser. */
export function randomFrom(seed) {
  let counter = seed >>> 0;
  const next = () => {
    let bits = (counter = (counter + 0x9e3779b9) >>> 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
  const below = (limit) => Math.floor(next() * limit);
  return { below, chance: (probability) => next() < probability, pick: (choices) => choices[below(choices.length)] };
}
