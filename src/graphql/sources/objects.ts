// What a resolver of each GraphQL type is handed. The resolver types are generated from these names.
import type { Login } from '../../admin/login/service.js';
import type { Administrator } from '../../model/caller.js';
import type * as Model from '../../model/entities.js';
import type { UserProperty as Property } from '../../admin/reading/reader.js';

export type User = Model.User;
export type Group = Model.Group;
export type PropertyDefinition = Model.PropertyDefinition;
export type UserProperty = Property;
export type WebServer = Model.WebServer;
export type ServerTree = Model.ServerTree;
export type Application = Model.Application;
export type ApplicationFunction = Model.ApplicationFunction;
export type ApplicationUrl = Model.ApplicationUrl;
export type Entitlement = Model.Entitlement;
export type SmartRule = Model.SmartRule;
export type PasswordPolicy = Model.PasswordPolicy;
export type AdminGroup = Model.AdminGroup;
export type AdminRole = Model.AdminRole;
export type AdminUser = Model.AdminUser;
export type AuditRecord = Model.AuditRecord;
export type AdminSession = Login;
export type AdminIdentity = Administrator;
export type Node = Model.Stored & { __typename: string };
export type Resource = Model.Resource & { __typename: string };
