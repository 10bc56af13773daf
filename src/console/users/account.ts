import type { AccountQuery } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';

export const ACCOUNT = graphql(`
  query Account($id: ID!) {
    node(id: $id) {
      __typename
      ... on User {
        id
        name
        firstName
        lastName
        email
        dn
        directory
        owner {
          id
          name
        }
        locked
        lockedOutUntil
        startDate
        endDate
        hasPassword
        passwordExpiry
        passwordExpiresAt
        totpEnrolled
        lastLoginAt
        callerPermissions {
          modify {
            allowed
          }
          setPassword {
            allowed
          }
          recoverAccount {
            allowed
            reason
          }
        }
      }
    }
  }
`);

export type Account = Extract<AccountQuery['node'], { __typename: 'User' }>;

export const may = ({ callerPermissions }: Account, action: keyof Account['callerPermissions']) =>
  callerPermissions[action]?.allowed ?? false;
