import { defineService } from '../table/service.js';
import { eventRows } from './events.js';
import { callerPermissionRows } from './caller-permissions.js';
import { administratorRows } from './kinds/administrators.js';
import { applicationRows } from './kinds/applications.js';
import { auditRows } from './kinds/audit.js';
import { grantRows } from './kinds/grants.js';
import { groupRows } from './kinds/groups.js';
import { passwordPolicyRows } from './kinds/password-policies.js';
import { propertyRows } from './kinds/properties.js';
import { runtimeClientRows } from './kinds/runtime-clients.js';
import { serverRows } from './kinds/servers.js';
import { userRows } from './kinds/users.js';
import { loginRows } from './logins.js';
import { oneTimeLinkRows } from './one-time-links.js';
import { passwordRows } from './passwords.js';
import { permissionRows } from './permission-checks.js';
import { previewRows } from './previews.js';
import { proxyConfigRows } from './proxy-configs.js';
import { reviewRows } from './review.js';
import { searchRows } from './search.js';
import { sessionRows } from './sessions.js';
import { ssoSessionRows } from './sso-sessions.js';
import { transferRows } from './transfer.js';

export const ADMIN_SERVICE = defineService(
  {
    name: 'GatehouseAdmin',
    doc: 'Administers Gatehouse. Call connect, then send its session first in every request, or as a bearer token.',
    path: '/soap/admin',
    namespace: 'urn:gatehouse:admin:1',
  },
  [
    ...sessionRows,
    ...userRows,
    ...groupRows,
    ...propertyRows,
    ...serverRows,
    ...applicationRows,
    ...grantRows,
    ...passwordRows,
    ...passwordPolicyRows,
    ...administratorRows,
    ...loginRows,
    ...oneTimeLinkRows,
    ...runtimeClientRows,
    ...permissionRows,
    ...callerPermissionRows,
    ...searchRows,
    ...auditRows,
    ...transferRows,
    ...reviewRows,
    ...previewRows,
    ...ssoSessionRows,
    ...eventRows,
    ...proxyConfigRows,
  ],
);
