import type { Step } from '../schema-builder.js';
import { createAccountStates } from './account-states.js';
import { addAdminTotp } from './admin-totp.js';
import { addCommonPasswordRule } from './common-passwords.js';
import { addAuditOwners } from './audit-owners.js';
import { addEncryption } from './encryption.js';
import { createEvents } from './events.js';
import { addSearchAndSorting } from './search-and-sorting.js';
import { createSsoSessions } from './sso-sessions.js';
import { createOneTimeLinks } from './one-time-links.js';
import { addRequestConditions } from './request-conditions.js';
import { createSyncOutcomes } from './sync-outcomes.js';
import { indexValuesByDefinition } from './values-by-definition.js';

export const FORMAT_2: Step[] = [
  createAccountStates,
  addSearchAndSorting,
  addEncryption,
  createSsoSessions,
  createEvents,
  addAuditOwners,
  createOneTimeLinks,
  addRequestConditions,
  addAdminTotp,
  addCommonPasswordRule,
  indexValuesByDefinition,
  createSyncOutcomes,
];
