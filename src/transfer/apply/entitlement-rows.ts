import { attachTo } from '../../model/describe.js';
import type { Application, Attached } from '../../model/entities.js';
import { GatehouseError, quote } from '../../model/errors.js';
import { fold } from '../../model/names.js';
import { locate } from '../../store/integrity.js';
import type { EntitlementRow } from '../contents.js';
import type { ResourceGrants } from './access.js';
import { save } from './catalog.js';
import type { ImportRun } from './run.js';
import { findStoredUrl } from './urls.js';

/** Adds a table's rows to the resources that a document lists, and to further ones, which are made if they are missing. */
export async function withEntitlementRows(
  run: ImportRun,
  application: Application,
  listed: ResourceGrants[],
): Promise<ResourceGrants[]> {
  const byId = new Map(listed.map((guarded) => [guarded.attached.resourceId, guarded]));
  const found = new Map<string, Attached | undefined>();
  for (const row of run.contents.rowsOf(application.name)) {
    const key = JSON.stringify([row.function, row.url]);
    if (!found.has(key)) found.set(key, await run.findings.attempt(row.place, () => resourceOf(run, application, row)));
    const attached = found.get(key);
    if (!attached) continue;
    const guarded = byId.get(attached.resourceId) ?? { attached, entry: {}, place: row.place };
    byId.set(attached.resourceId, guarded);
    (guarded.rows ??= []).push(row);
  }
  return [...byId.values()];
}

async function resourceOf(
  run: ImportRun,
  application: Application,
  { function: name, url, place }: EntitlementRow,
): Promise<Attached | undefined> {
  const { tx } = run;
  const applicationId = application.id;
  if (name !== undefined) {
    const stored = await tx.first('function', { applicationId, nameKey: fold(name) });
    return attachTo('function', stored ?? (await save(tx, 'function', undefined, { applicationId, name })));
  }
  if (!url) return attachTo('application', application);

  const server = run.webServers.resolve(url.webServer, place);
  if (!server) return undefined;
  const located = locate('url', server, url.uri);
  const stored = await findStoredUrl(run, applicationId, located, url.methods);
  if (stored) return attachTo('url', stored);
  const { webServerId, pattern } = located;
  // The new URL would take every method that the others leave.
  if (!url.methods && (await tx.first('url', { webServerId, pattern }))) {
    const remedy = 'say in the column methods which is meant, or leave that cell empty for all other methods';
    throw new GatehouseError('BAD_ARGS', `Every URL with the pattern ${quote(url.uri)} lists methods: ${remedy}`);
  }
  return attachTo('url', await save(tx, 'url', undefined, { ...located, applicationId, methods: url.methods }));
}
