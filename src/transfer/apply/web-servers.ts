import { hostnameTrust } from '../../admin/constraints.js';
import type { ApplicationUrl, Id, ServerTree, WebServer } from '../../model/entities.js';
import { GatehouseError } from '../../model/errors.js';
import { methodsKey } from '../../model/methods.js';
import { locate } from '../../store/integrity.js';
import { groupBy } from '../../store/rows.js';
import type { Entry } from '../document.js';
import type { Placed } from '../findings.js';
import { save } from './catalog.js';
import { distinct, itemsOf } from './nested.js';
import type { ImportRun } from './run.js';

export async function applyWebServers(run: ImportRun): Promise<void> {
  const entries = [...run.contents.sections.webServers];
  await dropUnlisted(run, entries);
  for (const entry of entries) {
    const { place } = entry;
    await run.findings.attempt(place, async () => {
      const existing = run.webServers.find(entry.name);
      const fields = run.fieldsOf('webServer', entry, place);
      // Only a superuser or the command line imports, so a hostname that an import sets is trusted.
      const hostnameTrusted = fields.hostnameTrusted ?? hostnameTrust(fields, existing, { superuser: true });
      const ownership = run.ownership(entry, place, existing);
      const server = await run.webServers.save(existing, { ...fields, ...ownership, hostnameTrusted });
      await applyTrees(run, server, entry);
    });
  }
}

async function applyTrees(run: ImportRun, server: WebServer, { serverTrees, place }: Placed<Entry<'webServers'>>) {
  const items = itemsOf(serverTrees, place, 'serverTrees');
  const listed = distinct(run, 'serverTree', items, ({ entry }) => locate('serverTree', server, entry.uri).pattern);
  for (const [pattern, { entry, place: where }] of listed) {
    const existing = await run.tx.first('serverTree', { webServerId: server.id, pattern });
    const fields = { ...run.fieldsOf('serverTree', entry, where), ...run.ownership(entry, where, existing) };
    await run.findings.attempt(where, () =>
      save(run.tx, 'serverTree', existing, { ...fields, webServerId: server.id, pattern }),
    );
  }
}

/**
 * Deletes the URLs and trees that their lists lack. It goes first, so that another application may take a pattern,
 * and so that a server that stops minding case finds no two patterns that have become one.
 */
async function dropUnlisted(run: ImportRun, servers: Entry<'webServers'>[]): Promise<void> {
  const { tx, webServers } = run;
  const mindsCase = new Map(webServers.all().map(({ id, caseSensitive }) => [id, caseSensitive]));
  for (const { name, caseSensitive } of servers) {
    const server = webServers.find(name);
    if (server && caseSensitive !== undefined) mindsCase.set(server.id, caseSensitive);
  }

  type Location = { webServerId: Id | undefined; uri: string; methods?: readonly string[] };
  const unlisted = <T extends ApplicationUrl | ServerTree>(
    kind: 'url' | 'serverTree',
    stored: T[],
    listed: Location[],
  ) => {
    const keyOf = ({ webServerId = 0, uri, methods }: Location) => {
      const server = { id: webServerId, caseSensitive: mindsCase.get(webServerId) ?? false };
      try {
        return `${webServerId} ${methodsKey(methods)} ${locate(kind, server, uri).pattern}`;
      } catch (error) {
        // A bad pattern is reported when its turn comes.
        if (error instanceof GatehouseError) return undefined;
        throw error;
      }
    };
    const uris = new Map(listed.map((location) => [keyOf(location), location.uri]));
    return [...groupBy(stored, keyOf)].flatMap(([key, alike]) => {
      const kept = uris.has(key) && (alike.find(({ uri }) => uri === uris.get(key)) ?? alike[0]);
      return alike.filter((candidate) => candidate !== kept);
    });
  };

  for (const { name, serverTrees } of servers) {
    const webServerId = webServers.find(name)?.id;
    if (webServerId === undefined || !serverTrees) continue;
    const listed = serverTrees.map(({ uri }) => ({ webServerId, uri }));
    await tx.remove('serverTree', unlisted('serverTree', await tx.find('serverTree', { webServerId }), listed));
  }
  for (const { name, urls } of run.contents.sections.applications) {
    const applicationId = run.applications.find(name)?.id;
    if (applicationId === undefined || !urls) continue;
    const inRows = run.contents.rowsOf(name).flatMap(({ url }) => url ?? []);
    const listed = [...urls, ...inRows].map(({ webServer, uri, methods }) => ({
      webServerId: webServers.find(webServer)?.id,
      uri,
      methods,
    }));
    await tx.remove('url', unlisted('url', await tx.find('url', { applicationId }), listed));
  }
}
