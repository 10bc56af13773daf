import type * as Model from '../../model/entities.js';
import type * as Calls from '../../runtime/calls.js';
import type { KeyedClient } from '../../runtime/clients.js';
import type * as Logins from '../../runtime/login/logins.js';
import type * as Properties from '../../runtime/properties.js';

export type Authentication = Logins.Authentication;
export type Decision = Calls.Decision;
export type ExportedProperty = Properties.ExportedProperty;
export type RuntimeClient = Model.RuntimeClient;
export type RuntimeClientKey = KeyedClient;
