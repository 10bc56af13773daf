// Who is logged in.
import { publicId } from '../../src/model/ids.js';
import { nothing, operation, type Rows } from '../context.js';
import { dateTime, many, one, optional, record, string } from '../table/types.js';
import { listRows } from './lists.js';
import { Ref } from './types.js';

const SsoSession = record('SsoSession', 'One login of a user that has not ended.', {
  id: one(string, 'It cannot be used to log in.'),
  userId: one(string),
  userName: one(string),
  createdAt: one(dateTime),
  lastActiveAt: one(dateTime),
  expiresAt: one(dateTime),
  address: optional(string),
  userAgent: optional(string),
  type: many(string, 'The authentication types that the user has passed.'),
});

const SsoSessionWhere = record('SsoSessionWhere', 'Narrows the session list. All conditions must match.', {
  user: optional(Ref),
  address: optional(string),
  since: optional(dateTime, 'Begun at or after this.'),
  until: optional(dateTime, 'Begun before this.'),
});

export const ssoSessionRows: Rows = [
  ...listRows({
    noun: 'SsoSession',
    plural: 'SsoSessions',
    element: 'ssoSession',
    label: 'live session',
    type: SsoSession,
    named: false,
    input: { where: optional(SsoSessionWhere) },
    open: ({ where }, { services, caller }) => services.runtime.sessions.list(caller, where),
    show: (session) => ({
      ...session,
      id: session.publicId,
      userId: publicId('user', session.userId),
      type: session.types,
    }),
  }),
  operation('revokeSsoSession', {
    doc: "Ends one session of a user on every node. It takes the right to set that user's password.",
    input: { id: one(string) },
    output: {},
    run: ({ id }, { services, caller }) => nothing(services.runtime.sessions.revoke(caller, id)),
  }),
];
