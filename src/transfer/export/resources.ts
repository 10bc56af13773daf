import type { Application, Entitlement, Resource, SmartRule, WebServer } from '../../model/entities.js';
import { compareKeys, compareNames } from '../../model/names.js';
import { showValue } from '../../model/values.js';
import { groupBy } from '../../store/rows.js';
import type { Entry, ResourceEntry } from '../document.js';
import { sortedNames, type Source } from './source.js';

export async function showWebServer(source: Source, server: WebServer): Promise<Entry<'webServers'>> {
  const { id, name, description, hostname, hostnameTrusted, port, manufacturer, mode, caseSensitive } = server;
  const trees = await source.queries.find('serverTree', { webServerId: id });
  return {
    name,
    description,
    ...source.owned(server),
    hostname,
    hostnameTrusted,
    port,
    manufacturer,
    mode,
    caseSensitive,
    serverTrees: trees
      .sort((a, b) => compareKeys(a.pattern, b.pattern))
      .map((tree) => ({ uri: tree.uri, description: tree.description, ...source.owned(tree) })),
  };
}

export async function showApplication(source: Source, application: Application): Promise<Entry<'applications'>> {
  const { queries } = source;
  const applicationId = application.id;
  const resource = await resourcesOf(source, application);
  const functions = await queries.find('function', { applicationId });
  const urls = (await queries.find('url', { applicationId })).map((url) => ({
    url,
    server: source.get('webServer', url.webServerId),
  }));
  return {
    name: application.name,
    version: application.applicationVersion,
    ...source.owned(application),
    ...resource(application),
    functions: functions.sort(compareNames).map((fn) => ({ name: fn.name, ...resource(fn) })),
    urls: urls
      .sort((a, b) => compareNames(a.server, b.server) || compareKeys(a.url.pattern, b.url.pattern))
      .map(({ url, server }) => ({ webServer: server.name, uri: url.uri, anonymous: url.anonymous, ...resource(url) })),
  };
}

/** Gives the fields that an application, its functions and its URLs share. */
async function resourcesOf(source: Source, { id: applicationId }: Application) {
  const { queries } = source;
  const all = await queries.find('entitlement', { applicationId });
  const entitlements = groupBy(all, ({ resourceId }) => resourceId);
  const rules = groupBy(await queries.find('rule', { applicationId }), ({ resourceId }) => resourceId);
  const named = await queries.find('user', { id: [...new Set(all.flatMap(({ userId }) => userId ?? []))] });
  const users = new Map(named.map((user) => [user.id, user]));

  const principals = (listed: Entitlement[]) => ({
    users: sortedNames(listed.flatMap(({ userId }) => (userId === null ? [] : (users.get(userId) ?? [])))),
    groups: sortedNames(listed.flatMap(({ groupId }) => (groupId === null ? [] : source.get('group', groupId)))),
  });
  const showRule = ({ category, definitionId, operator, value }: SmartRule) => {
    const { name, type } = source.get('propertyDefinition', definitionId);
    return { category, property: name, operator, value: showValue(type, value) };
  };
  return ({ id, description, allowBeforeDeny }: Resource): ResourceEntry => ({
    description,
    allowBeforeDeny,
    allow: principals(entitlements.get(id)?.filter(({ accessible }) => accessible) ?? []),
    deny: principals(entitlements.get(id)?.filter(({ accessible }) => !accessible) ?? []),
    rules: (rules.get(id) ?? []).map(showRule).sort((a, b) => compareKeys(JSON.stringify(a), JSON.stringify(b))),
  });
}
