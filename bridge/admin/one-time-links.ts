import { LINK_PURPOSES } from '../../src/store/runtime/one-time-links.js';
import { operation, type Rows } from '../context.js';
import { dateTime, enumeration, int, one, optional, string } from '../table/types.js';
import { Ref } from './types.js';

const Purpose = enumeration('LinkPurpose', 'What a one-time link lets its holder do.', LINK_PURPOSES);

export const oneTimeLinkRows: Rows = [
  operation('createOneTimeLink', {
    doc: 'Creates a link with which a user chooses a password or enrols a second factor. It works once.',
    input: {
      user: one(Ref),
      purpose: optional(Purpose, 'PASSWORD by default.'),
      lifetimeMinutes: optional(int, 'By default, the setting selfService.linkMinutes.'),
    },
    output: { url: one(string), purpose: one(Purpose), expiresAt: one(dateTime) },
    run: ({ user, purpose, lifetimeMinutes }, { services, caller }) =>
      services.selfService.links.create(caller, user, purpose ?? 'PASSWORD', lifetimeMinutes),
  }),
];
