import type { ResourceRef } from '../model/access.js';
import type { Id, Owned } from '../model/entities.js';
import { sees, seesUser, seesValues, type Viewer } from '../model/visibility.js';
import type { ResourceEntry, UserEntry } from './entries.js';
import { findResource, type ResourceMatch } from './find.js';
import type { PolicyIndex } from './policy-index.js';

/** The part of an index that one administrator may see. What they may not see answers as if it did not exist. */
export class VisiblePolicy {
  constructor(
    readonly index: PolicyIndex,
    private readonly viewer: Viewer,
  ) {}

  seesUser(user: UserEntry): boolean {
    return seesUser(this.viewer, user);
  }

  seesGroup(groupId: Id): boolean {
    return this.sees(this.index.group(groupId));
  }

  seesResource(resource: ResourceEntry): boolean {
    return this.sees(this.index.application(resource.applicationId));
  }

  seesWebServer(webServerId: Id): boolean {
    return this.sees(this.index.webServerById(webServerId));
  }

  seesValues(user: UserEntry, definitionId: Id): boolean {
    const definition = this.index.definition(definitionId);
    return definition !== undefined && seesValues(this.viewer, user, definition);
  }

  user(user: UserEntry | undefined): UserEntry | undefined {
    return user && this.seesUser(user) ? user : undefined;
  }

  find(ref: ResourceRef): ResourceMatch {
    const finding = findResource(this.index, ref, (url) => this.seesResource(url));
    const hidden =
      (ref.url && !this.sees(this.index.webServerByName(ref.url.webServer))) ||
      (finding.resource && !this.seesResource(finding.resource));
    return hidden ? { code: 'UNKNOWN_RESOURCE' } : finding;
  }

  private sees(object: Owned | undefined): boolean {
    return object !== undefined && sees(this.viewer, object);
  }
}
