import type { Entitlement, Id, PropertyDefinition, WebServer } from '../model/entities.js';
import { POLICY_KINDS, type Facts, type GroupFacts, type PolicyDelta, type PolicyKind } from '../model/facts.js';
import { fold } from '../model/names.js';
import { parseNetwork } from '../model/networks.js';
import type { PropertyValue } from '../model/values.js';
import { Ancestry } from './ancestry.js';
import {
  applicationEntry,
  functionEntry,
  ruleEntry,
  urlEntry,
  userEntry,
  valuesOf,
  type ApplicationEntry,
  type FunctionEntry,
  type ResourceEntry,
  type RuleEntry,
  type UrlEntry,
  type UserEntry,
} from './entries.js';
import { ForkableMap } from './forkable-map.js';
import { Grants } from './grants.js';
import type { NetworkLimit } from './networks.js';
import { PatternTrie, type Predicate } from './pattern-trie.js';
import { patternUrls, urlsIn, type PatternUrls } from './pattern-urls.js';
import { rekey, EntryTable } from './table.js';
import { each, type Steps } from './steps.js';

export type { UserEntry } from './entries.js';

export interface IndexedProperty {
  definition: PropertyDefinition;
  /** As stored: not folded, and a DATE as an instant. */
  values: PropertyValue[];
}

const nameKey = (entry: { nameKey: string }) => entry.nameKey;
const functionKey = (applicationId: Id, key: string) => `${applicationId} ${key}`;

/** All that decisions need, in memory. Entries refer to each other by id, and are replaced rather than changed. */
export class PolicyIndex {
  private readonly tables: ReturnType<typeof openTables>;
  readonly #ancestry = new Ancestry((groupId) => this.group(groupId)?.parentIds ?? []);
  #generation: number;
  /** How many resources list networks. With none, a decision spares the look-ups. */
  #limitCount: number;

  /** Empty, unless `fork` makes it. */
  constructor(origin?: PolicyIndex) {
    this.tables = openTables(origin?.tables);
    this.#generation = origin?.generation ?? 0;
    this.#limitCount = origin ? origin.#limitCount : 0;
  }

  /** Rises whenever a delta is applied. */
  get generation(): number {
    return this.#generation;
  }

  /** A copy of this moment, made in constant time. Neither sees the other's later changes. Release it when done. */
  fork(): PolicyIndex {
    return new PolicyIndex(this);
  }

  release(): void {
    for (const table of Object.values(this.tables)) table.release();
  }

  userById(id: Id): UserEntry | undefined {
    return this.tables.users.byId.get(id);
  }

  userByName(name: string): UserEntry | undefined {
    return this.tables.users.byKey.get(fold(name));
  }

  /** `dnKey` is a DN after `normaliseDn`. */
  userByDnKey(dnKey: string): UserEntry | undefined {
    return this.tables.usersByDn.get(dnKey);
  }

  users(): UserEntry[] {
    return this.tables.users.byId.values();
  }

  /** The properties for which a user has a value, in the order in which they were defined. */
  propertiesOf(user: UserEntry): IndexedProperty[] {
    return [...new Set(user.definitionIds)].flatMap((id) => {
      const definition = this.definition(id);
      return definition ? [{ definition, values: valuesOf(user, id) }] : [];
    });
  }

  definition(id: Id): PropertyDefinition | undefined {
    return this.tables.definitions.get(id);
  }

  group(id: Id): GroupFacts | undefined {
    return this.tables.groups.get(id);
  }

  groups(): GroupFacts[] {
    return this.tables.groups.values();
  }

  get ancestry(): Ancestry {
    return this.#ancestry;
  }

  webServerById(id: Id): WebServer | undefined {
    return this.tables.webServers.byId.get(id);
  }

  webServerByName(name: string): WebServer | undefined {
    return this.tables.webServers.byKey.get(fold(name));
  }

  webServers(): WebServer[] {
    return this.tables.webServers.byId.values();
  }

  application(id: Id): ApplicationEntry | undefined {
    return this.tables.applications.byId.get(id);
  }

  applicationByName(name: string): ApplicationEntry | undefined {
    return this.tables.applications.byKey.get(fold(name));
  }

  functionByName(applicationId: Id, name: string): FunctionEntry | undefined {
    return this.tables.functions.byKey.get(functionKey(applicationId, fold(name)));
  }

  /** The URLs of the pattern that wins a cleaned path. */
  matchPattern(webServerId: Id, segments: readonly string[], only?: Predicate<PatternUrls>): PatternUrls | undefined {
    return this.tables.patterns.get(webServerId)?.match(segments, only);
  }

  resource(id: Id): ResourceEntry | undefined {
    return this.tables.urls.get(id) ?? this.tables.functions.byId.get(id) ?? this.application(id);
  }

  resources(): ResourceEntry[] {
    const { applications, functions, urls } = this.tables;
    return [...applications.byId.values(), ...functions.byId.values(), ...urls.values()];
  }

  get hasNetworkLimits(): boolean {
    return this.#limitCount > 0;
  }

  networkLimit(resourceId: Id): NetworkLimit | undefined {
    return this.tables.networkLimits.get(resourceId);
  }

  grants(resourceId: Id): Grants | undefined {
    return this.tables.grants.get(resourceId);
  }

  entitlement(id: Id): Entitlement | undefined {
    return this.tables.entitlements.get(id);
  }

  rule(id: Id): RuleEntry | undefined {
    return this.tables.rules.get(id);
  }

  apply(delta: PolicyDelta): void {
    for (const steps = this.applyInSteps(delta); !steps.next().done;);
  }

  /** The same with pauses, in which the index is half changed and must not be asked. */
  *applyInSteps(delta: PolicyDelta): Steps<void> {
    this.#generation++;
    for (const kind of POLICY_KINDS) yield* this.#applyKind(kind, delta[kind]);
  }

  *#applyKind<K extends PolicyKind>(kind: K, changes: PolicyDelta[K]): Steps<void> {
    const put = this.#writers[kind];
    yield* each(changes?.removed ?? [], (id) => put(id, undefined));
    yield* each<Facts[K]>(changes?.changed ?? [], (facts) => put(facts.id, facts));
  }

  /** Each replaces the object with an id, or removes it when given no facts. */
  readonly #writers: { [K in PolicyKind]: (id: Id, facts: Facts[K] | undefined) => void } = {
    propertyDefinition: (id, facts) => replace(this.tables.definitions, id, facts),
    group: (id, facts) => {
      const old = replace(this.tables.groups, id, facts);
      if ((old?.parentIds ?? []).join() !== (facts?.parentIds ?? []).join()) this.#ancestry.forget();
    },
    user: (id, facts) => {
      const user = facts && userEntry(facts);
      rekey(this.tables.usersByDn, (entry) => entry.dnKey, this.tables.users.put(id, user), user);
    },
    webServer: (id, facts) => this.tables.webServers.put(id, facts),
    application: (id, facts) =>
      this.tables.applications.put(id, this.#noteNetworks(id, facts && applicationEntry(facts))),
    function: (id, facts) => this.tables.functions.put(id, this.#noteNetworks(id, facts && functionEntry(facts))),
    url: (id, facts) => {
      const url = this.#noteNetworks(id, facts && urlEntry(facts));
      const old = replace(this.tables.urls, id, url);
      if (old) this.#editPattern(old, (urls) => urls.filter((other) => other !== old));
      if (url) this.#editPattern(url, (urls) => [...urls, url]);
    },
    entitlement: (id, facts) => {
      const old = replace(this.tables.entitlements, id, facts);
      if (old) this.#editGrants(old, (grants) => grants.removeEntitlement(old));
      if (facts) this.#editGrants(facts, (grants) => grants.addEntitlement(facts));
    },
    rule: (id, facts) => {
      const rule = facts && ruleEntry(facts);
      const old = replace(this.tables.rules, id, rule);
      if (old) this.#editGrants(old, (grants) => grants.removeRule(old));
      if (rule) this.#editGrants(rule, (grants) => grants.addRule(rule));
    },
  };

  #noteNetworks<T extends ResourceEntry>(id: Id, resource: T | undefined): T | undefined {
    const networks = resource?.networks.map(parseNetwork) ?? [];
    const limit = resource && networks.length > 0 ? { resource, networks } : undefined;
    const old = replace(this.tables.networkLimits, id, limit);
    this.#limitCount += Number(!!limit) - Number(!!old);
    return resource;
  }

  #editPattern({ webServerId, pattern }: UrlEntry, change: (urls: UrlEntry[]) => UrlEntry[]): void {
    const trie = this.tables.patterns.edit(webServerId, (shared) => shared?.copy() ?? new PatternTrie());
    const held = patternUrls(change(urlsIn(trie.get(pattern))));
    if (held) trie.set(pattern, held);
    else trie.delete(pattern);
    if (trie.isEmpty) this.tables.patterns.delete(webServerId);
  }

  #editGrants({ resourceId }: { resourceId: Id }, change: (grants: Grants) => void): void {
    const grants = this.tables.grants.edit(resourceId, (shared) => new Grants(shared));
    change(grants);
    if (grants.isEmpty) this.tables.grants.delete(resourceId);
  }
}

interface Tables {
  definitions: ForkableMap<Id, PropertyDefinition>;
  groups: ForkableMap<Id, GroupFacts>;
  users: EntryTable<UserEntry>;
  usersByDn: ForkableMap<string, UserEntry>;
  webServers: EntryTable<WebServer>;
  applications: EntryTable<ApplicationEntry>;
  functions: EntryTable<FunctionEntry>;
  urls: ForkableMap<Id, UrlEntry>;
  /** By web server. */
  patterns: ForkableMap<Id, PatternTrie<PatternUrls>>;
  /** By resource, for those that list networks. */
  networkLimits: ForkableMap<Id, NetworkLimit>;
  entitlements: ForkableMap<Id, Entitlement>;
  rules: ForkableMap<Id, RuleEntry>;
  /** By resource. */
  grants: ForkableMap<Id, Grants>;
}

function openTables(origin?: Tables): { [T in keyof Tables]: Tables[T] } {
  return {
    definitions: new ForkableMap(origin?.definitions),
    groups: new ForkableMap(origin?.groups),
    users: new EntryTable<UserEntry>(nameKey, origin?.users),
    usersByDn: new ForkableMap(origin?.usersByDn),
    webServers: new EntryTable<WebServer>(nameKey, origin?.webServers),
    applications: new EntryTable<ApplicationEntry>(nameKey, origin?.applications),
    functions: new EntryTable((entry) => functionKey(entry.applicationId, entry.nameKey), origin?.functions),
    urls: new ForkableMap(origin?.urls),
    patterns: new ForkableMap(origin?.patterns),
    networkLimits: new ForkableMap(origin?.networkLimits),
    entitlements: new ForkableMap(origin?.entitlements),
    rules: new ForkableMap(origin?.rules),
    grants: new ForkableMap(origin?.grants),
  };
}

function replace<T extends object>(map: ForkableMap<Id, T>, id: Id, entry: T | undefined): T | undefined {
  const old = map.get(id);
  if (entry) map.set(id, entry);
  else if (old) map.delete(id);
  return old;
}
