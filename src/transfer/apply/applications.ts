import { attachTo } from '../../model/describe.js';
import type { Application } from '../../model/entities.js';
import { methodsKey } from '../../model/methods.js';
import { fold } from '../../model/names.js';
import { urlPattern } from '../../policy/patterns.js';
import type { Entry } from '../document.js';
import { within, type Placed } from '../findings.js';
import { applyAccess, type ResourceGrants } from './access.js';
import { save } from './catalog.js';
import { withEntitlementRows } from './entitlement-rows.js';
import { distinct, itemsOf, keepListed } from './nested.js';
import type { ImportRun } from './run.js';
import { findStoredUrl, warnOfOpenMethods } from './urls.js';

type ApplicationEntry = Placed<Entry<'applications'>>;

export async function applyApplications(run: ImportRun): Promise<void> {
  for (const entry of run.contents.sections.applications) {
    const { place } = entry;
    await run.findings.attempt(place, async () => {
      const existing = run.applications.find(entry.name);
      const fields = { ...run.fieldsOf('application', entry, place), ...run.ownership(entry, place, existing) };
      const application = await run.applications.save(existing, fields);
      const listed = [
        { attached: attachTo('application', application), entry, place },
        ...(await applyFunctions(run, application, entry)),
        ...(await applyUrls(run, application, entry)),
      ];
      await applyAccess(run, application.id, await withEntitlementRows(run, application, listed));
    });
  }
  for (const [key, { name, place }] of run.contents.entitlementRows) {
    if (run.contents.sections.applications.has(key)) continue;
    await run.findings.attempt(place, async () => {
      const application =
        run.applications.find(name) ??
        (await run.applications.save(undefined, { name, ...run.ownership({}, place, undefined) }));
      await applyAccess(run, application.id, await withEntitlementRows(run, application, []));
    });
  }
  await warnOfOpenMethods(run);
}

async function applyFunctions(
  run: ImportRun,
  { id: applicationId, nameKey }: Application,
  { functions, place }: ApplicationEntry,
) {
  if (!functions) return [];
  const listed = distinct(run, 'function', itemsOf(functions, place, 'functions'), ({ entry }) => fold(entry.name));
  const inRows = new Set(run.contents.rowsOf(nameKey).map((row) => fold(row.function ?? '')));
  const kept = { has: (key: string) => listed.has(key) || inRows.has(key) };
  const stored = await keepListed(run, 'function', await run.tx.find('function', { applicationId }), kept);
  const guarded: ResourceGrants[] = [];
  for (const [key, item] of listed) {
    await run.findings.attempt(item.place, async () => {
      const fields = { applicationId, ...run.fieldsOf('function', item.entry, item.place) };
      const saved = await save(run.tx, 'function', stored.get(key), fields);
      guarded.push({ ...item, attached: attachTo('function', saved) });
    });
  }
  return guarded;
}

async function applyUrls(run: ImportRun, { id: applicationId }: Application, { urls, place }: ApplicationEntry) {
  const located = itemsOf(urls, place, 'urls').flatMap(({ entry, place: where }) => {
    const server = run.webServers.resolve(entry.webServer, within(where, 'webServer'));
    const pattern = run.findings.check(within(where, 'uri'), () =>
      urlPattern(entry.uri, server?.caseSensitive ?? true),
    );
    return server && pattern !== undefined
      ? { entry: { ...entry, webServerId: server.id, pattern }, place: where }
      : [];
  });
  const guarded: ResourceGrants[] = [];
  const listed = distinct(
    run,
    'url',
    located,
    ({ entry }) => `${entry.webServerId} ${methodsKey(entry.methods)} ${entry.pattern}`,
  );
  for (const item of listed.values()) {
    const { webServerId, pattern, uri, methods } = item.entry;
    await run.findings.attempt(item.place, async () => {
      const existing = await findStoredUrl(run, applicationId, { webServerId, pattern, uri }, methods);
      const fields = { applicationId, webServerId, pattern, ...run.fieldsOf('url', item.entry, item.place) };
      guarded.push({ ...item, attached: attachTo('url', await save(run.tx, 'url', existing, fields)) });
    });
  }
  return guarded;
}
