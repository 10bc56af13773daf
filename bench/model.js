// An organisation's policy in plain terms: the source of each peer's policy, and of the right answer to each request.
// It shares no code with Gatehouse, and covers only what organisation.js makes.

const SIGNS = { EQUALS: '==', GREATER_THAN: '>', GREATER_OR_EQUAL: '>=', BEFORE: '<' };
const COMPARISONS = { '==': (a, b) => a === b, '>': (a, b) => a > b, '>=': (a, b) => a >= b, '<': (a, b) => a < b };

/** Cedar has no fractions, and the peers have no common date. */
function plain(property, value) {
  if (property === 'balance') return Math.round(value * 100);
  return property === 'hired' ? Number(value.replaceAll('-', '')) : value;
}

export const satisfies = (attributes, conditions) =>
  conditions.every(({ property, sign, value }) => COMPARISONS[sign](attributes[property], value));

/**
 * Each application and URL has `clauses`, of which the first that holds decides. A clause is `{ allow }` with one of
 * `user`, `group` and `conditions`. The URL that wins a path is asked first, and then its application.
 */
export class Model {
  #parents;
  #numbers = new Map();
  #subjects = new Map();

  constructor(organisation) {
    this.organisation = organisation;
    this.#parents = new Map(organisation.groups.map(({ name, parents }) => [name, parents[0]]));
    for (const { name } of organisation.users()) this.#numbers.set(name, this.#numbers.size);
    this.applications = new Map(organisation.applications.map((given) => [given.name, this.#application(given)]));
  }

  /** A user with every group above them, as a peer that keeps no users is told of one. */
  subject(name) {
    if (!this.#subjects.has(name)) {
      const { groups, properties } = this.organisation.user(this.#numbers.get(name));
      this.#subjects.set(name, {
        name,
        groups: [...new Set(groups.flatMap((group) => this.#lineage(group)))],
        attributes: Object.fromEntries(Object.entries(properties).map(([key, value]) => [key, plain(key, value)])),
      });
    }
    return this.#subjects.get(name);
  }

  /** The URL that wins a request's path. */
  urlOf({ application, uri }) {
    const [path] = uri.split('?');
    return this.applications.get(application).urls.find(({ pattern }) => pattern.test(path));
  }

  allows(request) {
    const { name, groups, attributes } = this.subject(request.user);
    const holds = ({ user, group, conditions }) =>
      conditions ? satisfies(attributes, conditions) : user === name || groups.includes(group);
    const clauses = [...this.urlOf(request).clauses, ...this.applications.get(request.application).clauses];
    return clauses.find(holds)?.allow ?? false;
  }

  /** The organisation's requests, each with its `allowed`, in strings as fresh as those from a socket. */
  requests(count) {
    const requests = this.organisation.requests(count);
    return JSON.parse(JSON.stringify(requests.map((request) => ({ ...request, allowed: this.allows(request) }))));
  }

  /** `each` requests from each of the first `users`, who take turns. Every other one is allowed. */
  visits(users, each) {
    const pool = this.organisation.requests(20_000);
    const visits = [];
    let next = 0;
    for (let turn = 0; turn < each; turn++) {
      for (let number = 0; number < users; number++) {
        const wanted = { user: this.organisation.user(number).name, allowed: (turn + number) % 2 === 0 };
        let visit;
        do visit = { ...pool[next++ % pool.length], ...wanted };
        while (this.allows(visit) !== visit.allowed);
        visits.push(visit);
      }
    }
    return visits;
  }

  #lineage(group) {
    return group === undefined ? [] : [group, ...this.#lineage(this.#parents.get(group))];
  }

  #application(application) {
    // The first pattern is the whole tree, and no two of the others overlap.
    const urls = application.urls.toReversed().map((url, number) => ({
      id: `url${number}`,
      pattern: new RegExp(`^${url.uri.replaceAll('.', '\\.').replace('*', '.*')}$`),
      clauses: this.#clauses(url),
    }));
    return { name: application.name, urls, clauses: this.#clauses(application) };
  }

  #clauses({ allow, deny, rules }) {
    if (allow.groups.length + deny.groups.length > 2) throw new Error('Three groups on a resource have no fixed order');
    const overrides = (group) => this.#lineage(group).some((above) => deny.groups.includes(above));
    const conditionsOf = (category) =>
      rules
        .filter((rule) => rule.category === category)
        .map(({ property, operator, value }) => ({ property, sign: SIGNS[operator], value: plain(property, value) }));
    const required = conditionsOf('REQUIRE');
    return [
      ...deny.users.map((user) => ({ allow: false, user })),
      ...allow.users.map((user) => ({ allow: true, user })),
      ...allow.groups.filter(overrides).map((group) => ({ allow: true, group })),
      ...deny.groups.map((group) => ({ allow: false, group })),
      ...allow.groups.filter((group) => !overrides(group)).map((group) => ({ allow: true, group })),
      ...conditionsOf('DENY').map((condition) => ({ allow: false, conditions: [condition] })),
      ...conditionsOf('ALLOW').map((condition) => ({ allow: true, conditions: [condition] })),
      ...(required.length > 0 ? [true, false] : []).map((met) => ({ allow: met, conditions: met ? required : [] })),
    ];
  }
}
