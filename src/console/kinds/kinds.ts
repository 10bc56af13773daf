import { useLocation } from 'react-router';
import type { KindName } from '../shared/links.js';
import { AdminGroup, AdminRole, AdminUser, PasswordPolicy, RuntimeClient } from './administration.js';
import { listPath, type Kind } from './kind.js';
import { Group, Realm, User } from './people.js';
import {
  Application,
  ApplicationFunction,
  ApplicationUrl,
  PropertyDefinition,
  ServerTree,
  WebServer,
} from './resources.js';

export const KINDS: Record<KindName, Kind> = {
  User,
  Group,
  Application,
  ApplicationUrl,
  ApplicationFunction,
  WebServer,
  ServerTree,
  PropertyDefinition,
  PasswordPolicy,
  AdminGroup,
  AdminRole,
  AdminUser,
  RuntimeClient,
};

/** The kind whose view is open. */
export function useKind(): Kind {
  const folder = useLocation().pathname.split('/')[1]?.toLowerCase();
  return [...Object.values(KINDS), Realm].find((kind) => listPath(kind) === `/${folder}`) as Kind;
}
