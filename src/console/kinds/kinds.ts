import { useLocation } from 'react-router';
import { KIND_PATHS, type KindName } from '../shared/links.js';
import { AdminGroup, AdminRole, AdminUser, PasswordPolicy, RuntimeClient } from './administration.js';
import type { Kind } from './kind.js';
import { Group, User } from './people.js';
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
  return Object.values(KINDS).find(({ name }) => KIND_PATHS[name] === folder) as Kind;
}
