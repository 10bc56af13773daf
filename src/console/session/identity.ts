import { createContext, use } from 'react';
import type { IdentityQuery, Permission } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';

export const IDENTITY = graphql(`
  query Identity {
    session {
      adminUser {
        id
        name
        superuser
        superHelpDesk
        totpEnrolled
        owner {
          id
          name
        }
      }
      role {
        id
        name
        permissions
      }
    }
  }
`);

export type Identity = IdentityQuery['session'];

export const IdentityContext = createContext<Identity | null>(null);

export const useIdentity = () => use(IdentityContext) as Identity;

/** Only for what to offer. The server decides, and tells of one object in `callerPermissions`. */
export const has = ({ adminUser, role }: Identity, permission: Permission) =>
  adminUser.superuser || (role?.permissions.includes(permission) ?? false);

export const isSuperuser = ({ adminUser }: Identity) => adminUser.superuser;
