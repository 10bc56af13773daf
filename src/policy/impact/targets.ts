import type { Id, WebServer } from '../../model/entities.js';
import type { PolicyDelta } from '../../model/facts.js';
import { HTTP_METHODS } from '../../model/methods.js';
import type { ResourceEntry } from '../entries.js';
import { findingFor, findUrl, type ResourceMatch } from '../find.js';
import { readCanonical } from '../patterns.js';
import type { PolicyIndex } from '../policy-index.js';
import { each, type Steps } from '../steps.js';
import { samplePaths, type ComparedPattern } from './sample-paths.js';

/** An index, the same after a change, and the change. */
export interface PolicyChange {
  before: PolicyIndex;
  after: PolicyIndex;
  delta: PolicyDelta;
}

/** Requests that all find one thing before a change and one thing after it. */
export interface Target {
  before: ResourceMatch;
  after: ResourceMatch;
  /** For paths that change hands, or that no pattern matches: their server, one of them, and a method if that matters. */
  paths?: { webServer: WebServer; example: string; method?: string };
}

const UNKNOWN: ResourceMatch = { code: 'UNKNOWN_RESOURCE' };

/** Divides all possible requests into targets. */
export function* targetsOf(change: PolicyChange): Steps<Target[]> {
  const { before, after } = change;
  const redrawn = redrawnServers(change);
  const targets: Target[] = [];
  const methods = new Set<string>();
  const patterns = new Map([...redrawn].map((id) => [id, [] as ComparedPattern[]]));

  for (const index of [after, before]) {
    yield* each(index.resources(), (resource) => {
      if (resource.kind === 'url' && redrawn.has(resource.webServerId)) {
        for (const method of resource.methods) methods.add(method);
        const caseSensitive = index.webServerById(resource.webServerId)?.caseSensitive ?? false;
        patterns.get(resource.webServerId)?.push({ ...readCanonical(resource.pattern), caseSensitive });
      } else if (index === after) {
        targets.push({ before: found(before.resource(resource.id)), after: findingFor(resource) });
      } else if (!after.resource(resource.id)) {
        targets.push({ before: findingFor(resource), after: UNKNOWN });
      }
    });
  }
  let all = targets;
  for (const [id, ofServer] of patterns)
    all = all.concat(yield* targetsOnServer(change, id, ofServer, sampleMethods(methods)));
  return all;
}

/** Each method that a URL lists, and one that none does. */
function sampleMethods(listed: ReadonlySet<string>): string[] {
  const unlisted = HTTP_METHODS.find((method) => method !== 'HEAD' && !listed.has(method)) ?? 'OTHER';
  return [...HTTP_METHODS, 'OTHER'].filter((method) => listed.has(method) || method === unlisted);
}

function found(resource: ResourceEntry | undefined): ResourceMatch {
  return resource ? findingFor(resource) : UNKNOWN;
}

/** The servers on which a path may find something else after the change. */
function redrawnServers({ before, after, delta }: PolicyChange): Set<Id> {
  const servers = new Set(touchedIds(delta.webServer));
  for (const id of touchedIds(delta.url)) {
    for (const url of [before.resource(id), after.resource(id)]) if (url?.kind === 'url') servers.add(url.webServerId);
  }
  return servers;
}

export function touchedIds(changes: { changed: { id: Id }[]; removed: Id[] } | undefined): Id[] {
  return changes ? changes.changed.map(({ id }) => id).concat(changes.removed) : [];
}

function* targetsOnServer(
  change: PolicyChange,
  webServerId: Id,
  patterns: ComparedPattern[],
  methods: string[],
): Steps<Target[]> {
  const oldServer = change.before.webServerById(webServerId);
  const newServer = change.after.webServerById(webServerId);
  const webServer = newServer ?? oldServer;
  if (!webServer) return [];
  const caseChanges = (oldServer ?? webServer).caseSensitive !== webServer.caseSensitive;

  const targets = new Map<string, Target>();
  for (const example of samplePaths(patterns, caseChanges)) {
    yield;
    for (const asked of methods) {
      const before = oldServer ? findUrl(change.before, oldServer, example, asked) : UNKNOWN;
      const after = newServer ? findUrl(change.after, newServer, example, asked) : UNKNOWN;
      const method = before.method ?? after.method;
      const key = `${before.resource?.id ?? before.code} ${after.resource?.id ?? after.code}`;
      const keepsItsPaths = before.resource !== undefined && before.resource.id === after.resource?.id;
      const paths = keepsItsPaths ? undefined : { webServer, example, method };
      if (!targets.has(key)) targets.set(key, { before, after, paths });
      if (method === undefined) break;
    }
  }
  return [...targets.values()];
}
