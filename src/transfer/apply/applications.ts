import { attachTo } from '../../model/describe.js';
import type { Application } from '../../model/entities.js';
import { GatehouseError, quote } from '../../model/errors.js';
import { fold } from '../../model/names.js';
import { urlPattern } from '../../policy/patterns.js';
import type { Entry } from '../document.js';
import { within, type Placed } from '../findings.js';
import { applyAccess, type Guarded } from './access.js';
import { save } from './catalog.js';
import { distinct, itemsOf, keepListed } from './nested.js';
import type { Run } from './run.js';

type ApplicationEntry = Placed<Entry<'applications'>>;

export async function applyApplications(run: Run): Promise<void> {
  for (const entry of run.contents.sections.applications) {
    const { place, name, description, allowBeforeDeny, version: applicationVersion } = entry;
    await run.findings.attempt(place, async () => {
      const existing = run.applications.find(name);
      const fields = { name, description, allowBeforeDeny, applicationVersion };
      const application = await run.applications.save(existing, {
        ...fields,
        ...run.ownership(entry, place, existing),
      });
      await applyAccess(run, application.id, [
        { attached: attachTo('application', application), entry, place },
        ...(await applyFunctions(run, application, entry)),
        ...(await applyUrls(run, application, entry)),
      ]);
    });
  }
}

async function applyFunctions(run: Run, { id: applicationId }: Application, { functions, place }: ApplicationEntry) {
  if (!functions) return [];
  const listed = distinct(run, 'function', itemsOf(functions, place, 'functions'), ({ entry }) => fold(entry.name));
  const stored = await keepListed(run, 'function', await run.tx.find('function', { applicationId }), listed);
  const guarded: Guarded[] = [];
  for (const [key, item] of listed) {
    const { name, description, allowBeforeDeny } = item.entry;
    await run.findings.attempt(item.place, async () => {
      const saved = await save(run.tx, 'function', stored.get(key), {
        applicationId,
        name,
        description,
        allowBeforeDeny,
      });
      guarded.push({ ...item, attached: attachTo('function', saved) });
    });
  }
  return guarded;
}

async function applyUrls(run: Run, { id: applicationId }: Application, { urls, place }: ApplicationEntry) {
  const located = itemsOf(urls, place, 'urls').flatMap(({ entry, place: where }) => {
    const server = run.webServers.resolve(entry.webServer, within(where, 'webServer'));
    const pattern = run.findings.check(within(where, 'uri'), () =>
      urlPattern(entry.uri, server?.caseSensitive ?? true),
    );
    return server && pattern !== undefined
      ? { entry: { ...entry, webServerId: server.id, pattern }, place: where }
      : [];
  });
  const guarded: Guarded[] = [];
  for (const item of distinct(run, 'url', located, ({ entry }) => `${entry.webServerId} ${entry.pattern}`).values()) {
    const { webServerId, pattern, uri, description, anonymous, allowBeforeDeny } = item.entry;
    await run.findings.attempt(item.place, async () => {
      const existing = await run.tx.first('url', { webServerId, pattern });
      if (existing && existing.applicationId !== applicationId) {
        const holder = quote(run.applications.get(existing.applicationId)?.name ?? '');
        throw new GatehouseError('DUPLICATE_OBJ_ERROR', `The application ${holder} has the URL ${quote(uri)} already`);
      }
      const fields = { applicationId, webServerId, pattern, uri, description, anonymous, allowBeforeDeny };
      guarded.push({ ...item, attached: attachTo('url', await save(run.tx, 'url', existing, fields)) });
    });
  }
  return guarded;
}
