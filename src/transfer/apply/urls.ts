// An import tells URLs apart by their web server, their pattern and their methods.
import type { ApplicationUrl, Id } from '../../model/entities.js';
import { fieldError, quote } from '../../model/errors.js';
import { methodsKey, normaliseMethods, sharedMethod, withMethods } from '../../model/methods.js';
import { methodsLeftOpen } from '../../policy/open-methods.js';
import { PolicyIndex } from '../../policy/policy-index.js';
import { forEachInSlices, inSlices } from '../../system/yielding.js';
import type { Place } from '../findings.js';
import { itemsOf } from './nested.js';
import type { ImportRun } from './run.js';

/** The stored URL that an entry or a row means. It throws if another application has that URL, or one of its methods. */
export async function findStoredUrl(
  run: ImportRun,
  applicationId: Id,
  { webServerId, pattern, uri }: Pick<ApplicationUrl, 'webServerId' | 'pattern' | 'uri'>,
  methods: readonly string[] = [],
): Promise<ApplicationUrl | undefined> {
  const stored = await run.tx.find('url', { webServerId, pattern });
  const same = stored.find((url) => url.methodsKey === methodsKey(methods));
  const rival = same ?? stored.find((url) => sharedMethod(url.methods, normaliseMethods(methods)) !== undefined);
  if (!rival || rival.applicationId === applicationId) return same;
  const holder = quote(run.applications.get(rival.applicationId)?.name ?? '');
  const message = `The application ${holder} has the URL ${withMethods(quote(uri), rival.methods)} already`;
  throw fieldError('uri', 'DUPLICATE_OBJ_ERROR', message);
}

/** Warns where the files protect some methods of a pattern, and leave others that write without a login. */
export async function warnOfOpenMethods(run: ImportRun): Promise<void> {
  const places = placesWithMethods(run);
  if (places.size === 0) return;
  const servers = run.webServers.all();
  const urls = await run.tx.find('url', { webServerId: servers.map(({ id }) => id) });
  const index = new PolicyIndex();
  await inSlices(index.applyInSteps({ url: { changed: urls, removed: [] } }));
  await forEachInSlices(urls, (url) => {
    const server = run.webServers.get(url.webServerId);
    const place = places.get(keyOf(url.webServerId, url.uri, url.methods));
    const open = server && place ? methodsLeftOpen(index, server, url) : [];
    if (!place || open.length === 0) return;
    const remedy =
      'to protect them, list them here or add a URL with this pattern that has no methods and needs a login';
    const message = `${open.join(', ')} requests for ${quote(url.uri)} need no login: ${remedy}`;
    run.findings.warn('URL that leaves methods open', place, message);
  });
}

const keyOf = (webServerId: Id | undefined, uri: string, methods: readonly string[]) =>
  `${webServerId} ${methodsKey(methods)} ${uri}`;

function placesWithMethods({ contents, webServers }: ImportRun): Map<string, Place> {
  const inDocuments = [...contents.sections.applications].flatMap(({ urls, place }) => itemsOf(urls, place, 'urls'));
  const inTables = [...contents.entitlementRows.values()].flatMap(({ rows }) =>
    rows.flatMap(({ url, place }) => (url?.methods ? { entry: url, place } : [])),
  );
  const places = new Map<string, Place>();
  for (const { entry, place } of [...inTables, ...inDocuments]) {
    const { webServer, uri, methods = [] } = entry;
    if (methods.length > 0) places.set(keyOf(webServers.find(webServer)?.id, uri, methods), place);
  }
  return places;
}
