// Turns policy documents into what the store would tell an index, so that the engine can be tested without a store.
import { attachTo } from '../../src/model/describe.js';
import { POLICY_KINDS } from '../../src/model/facts.js';
import { fold } from '../../src/model/names.js';
import { readValue } from '../../src/model/values.js';
import { urlPattern } from '../../src/policy/patterns.js';
import { PolicyIndex } from '../../src/policy/policy-index.js';

export const OWNER_ID = 1;

/** Ids that stay with a name from one document to the next. */
export function idsByName() {
  const ids = new Map();
  return (kind, name) => {
    const key = `${kind} ${name}`;
    if (!ids.has(key)) ids.set(key, ids.size + 2);
    return ids.get(key);
  };
}

/** Ids by place in one document. Between two documents, names and patterns then move from object to object. */
export function idsByPlace() {
  const ofKind = Object.fromEntries(POLICY_KINDS.map((kind) => [kind, idsByName()]));
  return (kind, name) => POLICY_KINDS.indexOf(kind) * 1000 + ofKind[kind](kind, name);
}

export function factsOf(document, idOf = idsByName()) {
  const { properties = [], groups = [], users = [], webServers = [], applications = [] } = document;
  const facts = Object.fromEntries(POLICY_KINDS.map((kind) => [kind, []]));
  const add = (kind, key, fields) => facts[kind][facts[kind].push({ id: idOf(kind, key), ...fields }) - 1];
  const addOwned = (kind, { name, public: isPublic = true }, fields) =>
    add(kind, name, { name, nameKey: fold(name), ownerId: OWNER_ID, public: isPublic, ...fields });
  const groupIds = (names = []) => names.map((name) => idOf('group', name)).sort((a, b) => a - b);
  const definition = (name) => facts.propertyDefinition.find((each) => each.name === name);
  const instant = (text) => (text ? Date.parse(text) : null);

  for (const property of properties) {
    addOwned('propertyDefinition', property, {
      type: property.type,
      helpDeskAccessible: !!property.helpDeskAccessible,
    });
  }
  for (const group of groups) addOwned('group', group, { parentIds: groupIds(group.parents) });
  for (const user of users) {
    addOwned('user', user, {
      dnKey: `cn=${fold(user.name)}`,
      locked: !!user.locked,
      startDate: instant(user.startDate),
      endDate: instant(user.endDate),
      sessionEpoch: 0,
      groupIds: groupIds(user.groups),
      values: facts.propertyDefinition.flatMap((each) =>
        [user.properties?.[each.name] ?? []].flat().map((value) => [each.id, readValue(each, value)]),
      ),
    });
  }
  for (const server of webServers) {
    addOwned('webServer', server, { mode: server.mode ?? 'PASSIVE', caseSensitive: !!server.caseSensitive });
  }

  const addGrants = (kind, resource, { allow, deny, rules = [] }) => {
    const attached = attachTo(kind, resource);
    for (const [accessible, { users = [], groups = [] } = {}] of [
      [true, allow],
      [false, deny],
    ]) {
      const entitle = (userId, groupId) =>
        add('entitlement', `${resource.id} ${userId ?? groupId}`, { ...attached, userId, groupId, accessible });
      users.forEach((name) => entitle(idOf('user', name), null));
      groups.forEach((name) => entitle(null, idOf('group', name)));
    }
    for (const { property, ...rule } of rules) {
      const fields = {
        ...rule,
        definitionId: definition(property).id,
        value: readValue(definition(property), rule.value),
      };
      add('rule', `${resource.id} ${JSON.stringify(fields)}`, { ...attached, ...fields });
    }
  };
  const common = (resource) => ({ allowBeforeDeny: !!resource.allowBeforeDeny, networks: resource.networks ?? [] });
  for (const application of applications) {
    const stored = addOwned('application', application, common(application));
    const applicationId = stored.id;
    addGrants('application', stored, application);
    for (const each of application.functions ?? []) {
      const fields = { applicationId, name: each.name, nameKey: fold(each.name), ...common(each) };
      addGrants('function', add('function', `${application.name} ${each.name}`, fields), each);
    }
    for (const url of application.urls ?? []) {
      const server = facts.webServer.find(({ name }) => name === url.webServer);
      const place = { webServerId: server.id, uri: url.uri, pattern: urlPattern(url.uri, server.caseSensitive) };
      const { methods = [] } = url;
      const fields = { applicationId, ...place, anonymous: !!url.anonymous, methods, ...common(url) };
      addGrants('url', add('url', `${server.name} ${url.uri} ${methods}`, fields), url);
    }
  }
  return facts;
}

export function deltaBetween(before, after) {
  const changesOf = (kind) => {
    const old = new Map((before[kind] ?? []).map((facts) => [facts.id, JSON.stringify(facts)]));
    return {
      changed: after[kind].filter((facts) => old.get(facts.id) !== JSON.stringify(facts)),
      removed: [...old.keys()].filter((id) => !after[kind].some((facts) => facts.id === id)),
    };
  };
  return Object.fromEntries(POLICY_KINDS.map((kind) => [kind, changesOf(kind)]));
}

export function indexOfFacts(facts) {
  const index = new PolicyIndex();
  index.apply(deltaBetween({}, facts));
  return index;
}

export const indexOf = (document) => indexOfFacts(factsOf(document));

/** Runs a long computation to its end, calling `meanwhile` wherever it stops. */
export function finish(work, meanwhile = () => {}) {
  for (let step = work.next(); ; step = work.next()) {
    if (step.done) return step.value;
    meanwhile();
  }
}
