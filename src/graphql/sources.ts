// What a resolver of each GraphQL type is handed. The resolver types are generated from these names.
import type { Resource, Stored } from '../model/entities.js';

export type { AdminLogin as AdminSession } from '../admin/login/service.js';
export type { UserProperty } from '../admin/reading/reader.js';
export type { Administrator as AdminIdentity } from '../model/caller.js';
export type {
  AdminGroup,
  AdminRole,
  AdminUser,
  AuditRecord,
  PasswordPolicy,
  RuntimeClient,
} from '../model/entities.js';
export type { Application, ApplicationFunction, ApplicationUrl, Entitlement, SmartRule } from '../model/entities.js';
export type { Group, PropertyDefinition, ServerTree, User, WebServer } from '../model/entities.js';
export type { Explanation, ExplanationFactor, NetworkCondition } from '../review/explanation.js';
export type { AffectedUser, Impact, ResourceImpact } from '../review/impact.js';
export type { ImportPreview, SyncPreview } from '../review/reviewer.js';
export type { Decision } from '../runtime/calls.js';
export type { KeyedClient as RuntimeClientKey } from '../runtime/clients.js';
export type { PagedEvent as Event } from '../runtime/events/reader.js';
export type { Authentication } from '../runtime/login/logins.js';
export type { ExportedProperty } from '../runtime/properties.js';
export type { SsoSession } from '../runtime/tokens/sso-sessions.js';
export type { SearchResult } from '../store/collections/text-search.js';

type TypedNode = Stored & { __typename: string };
type TypedResource = Resource & { __typename: string };
export type { TypedNode as Node, TypedResource as Resource };
