import type { WebServer } from '../../model/entities.js';
import type { Instant } from '../../model/instants.js';
import { compareNames } from '../../model/names.js';
import { decideFound } from '../../policy/decide.js';
import type { ResourceEntry, UserEntry } from '../../policy/entries.js';
import { findingFor, findResource } from '../../policy/find.js';
import type { PolicyIndex } from '../../policy/policy-index.js';
import { filter, grouped, map, sorted, type Steps } from '../../policy/steps.js';

/** A page by which a user can enter an application. */
export interface Entrance {
  server: WebServer;
  path: string;
}

export interface OwnApplication {
  name: string;
  nameKey: string;
  /** Shortest path first. */
  entrances: Entrance[];
}

/** By name, the applications in which a user is granted anything, from whichever network. Anonymous URLs do not count. */
export function* applicationsOf(index: PolicyIndex, user: UserEntry, now: Instant): Steps<OwnApplication[]> {
  const isGranted = (resource: ResourceEntry) =>
    decideFound(index, user, findingFor(resource), now) === 'ACCESS_ALLOWED';
  const granted = yield* grouped(yield* filter(index.resources(), isGranted), ({ applicationId }) => applicationId);
  const applications: OwnApplication[] = [];
  for (const [id, resources] of granted) {
    const application = index.application(id);
    if (!application) continue;
    const entrances = (yield* map(resources, (resource) => entranceOf(index, resource))).flat();
    const { name, nameKey } = application;
    applications.push({ name, nameKey, entrances: yield* sorted(entrances, (a, b) => a.path.length - b.path.length) });
  }
  return yield* sorted(applications, compareNames);
}

/** None for a pattern that names no one page, or whose first page another URL governs. */
function entranceOf(index: PolicyIndex, resource: ResourceEntry): Entrance[] {
  if (resource.kind !== 'url') return [];
  const server = index.webServerById(resource.webServerId);
  const path = resource.uri.replace(/\*$/, '');
  if (!server || path.includes('*')) return [];
  const found = findResource(index, { url: { webServer: server.name, uri: path } });
  return found.resource?.id === resource.id ? [{ server, path }] : [];
}
