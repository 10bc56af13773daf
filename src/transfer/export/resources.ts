import type { Application, Entitlement, Resource, SmartRule, WebServer } from '../../model/entities.js';
import { FIELDS } from '../../model/kinds.js';
import { compareKeys, compareNames } from '../../model/names.js';
import { showValue } from '../../model/values.js';
import { groupBy } from '../../store/rows.js';
import type { Entry, DocumentResource } from '../document.js';
import { sortedNames, type ExportSource } from './source.js';

export async function showWebServer(source: ExportSource, server: WebServer): Promise<Entry<'webServers'>> {
  const trees = await source.queries.find('serverTree', { webServerId: server.id });
  trees.sort((a, b) => compareKeys(a.pattern, b.pattern));
  return {
    ...source.keys(FIELDS.webServer, server),
    serverTrees: trees.map((tree) => source.keys(FIELDS.serverTree, tree)),
  };
}

export async function showApplication(source: ExportSource, application: Application): Promise<Entry<'applications'>> {
  const { queries } = source;
  const applicationId = application.id;
  const grants = await grantsOf(source, application);
  const functions = await queries.find('function', { applicationId });
  const urls = (await queries.find('url', { applicationId })).map((url) => ({
    url,
    server: source.get('webServer', url.webServerId),
  }));
  return {
    ...source.keys(FIELDS.application, application),
    ...grants(application),
    functions: functions.sort(compareNames).map((fn) => ({ ...source.keys(FIELDS.function, fn), ...grants(fn) })),
    urls: urls
      .sort(
        (a, b) =>
          compareNames(a.server, b.server) ||
          compareKeys(a.url.pattern, b.url.pattern) ||
          compareKeys(a.url.methodsKey, b.url.methodsKey),
      )
      .map(({ url }) => ({ ...source.keys(FIELDS.url, url), ...grants(url) })),
  };
}

/** Gives the entitlements and rules of an application, or of one of its functions or URLs. */
async function grantsOf(source: ExportSource, { id: applicationId }: Application) {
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
  const showRule = (rule: SmartRule) => ({
    ...source.keys(FIELDS.rule, rule),
    value: showValue(source.get('propertyDefinition', rule.definitionId).type, rule.value),
  });
  return ({ id }: Resource): DocumentResource => ({
    allow: principals(entitlements.get(id)?.filter(({ accessible }) => accessible) ?? []),
    deny: principals(entitlements.get(id)?.filter(({ accessible }) => !accessible) ?? []),
    rules: (rules.get(id) ?? []).map(showRule).sort((a, b) => compareKeys(JSON.stringify(a), JSON.stringify(b))),
  });
}
