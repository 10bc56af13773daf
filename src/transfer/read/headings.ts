// The headings under which Active Directory, Entra ID, Microsoft 365, Google Workspace and Okta export their users.
import { fold } from '../../model/names.js';

const EMAIL = [
  'email',
  'emailaddress',
  'mail',
  'primaryemail',
  'primaryemailaddress',
  'primarysmtpaddress',
  'useremail',
];

/** By `bareKey`. Where a table has several of one field's headings, the earliest here fills it. */
export const HEADINGS = {
  name: [
    ...['samaccountname', 'username', 'login', 'loginname', 'logonname', 'userlogonname', 'userlogin', 'accountname'],
    ...['userprincipalname', 'upn', 'name', 'uid', 'user', ...EMAIL, 'userid'],
  ],
  firstName: ['firstname', 'givenname', 'forename'],
  lastName: ['lastname', 'surname', 'sn', 'familyname'],
  email: EMAIL,
  dn: ['dn', 'distinguishedname'],
  password: ['password', 'passwordprofile', 'initialpassword'],
  passwordHash: ['passwordhash'],
  hashFunction: ['passwordhashfunction'],
  mustChangePassword: ['mustchangepassword', 'changepasswordatnextsignin', 'changepasswordatlogon', 'passwordexpired'],
  groups: ['groups', 'group'],
  memberOf: ['memberof'],
  primaryGroup: ['primarygroup'],
  objectClass: ['objectclass', 'objecttype'],
  startDate: ['startdate'],
  endDate: [
    'enddate',
    'accountexpirationdate',
    'accountexpiration',
    'accountexpiry',
    'expires',
    'expirationdate',
    'expirydate',
  ],
  accountExpires: ['accountexpires'],
  // Every one of these counts, and the strictest decides.
  locked: [
    'locked',
    'disabled',
    'suspended',
    'blocked',
    'archived',
    'inactive',
    'deactivated',
    'deleted',
    'terminated',
    'blockcredential',
    'blocksignin',
  ],
  enabled: ['enabled', 'active', 'signinallowed'],
  status: ['status', 'newstatus'],
  userAccountControl: ['useraccountcontrol'],
  deletedAt: ['softdeletiontimestamp', 'deleteddatetime', 'deletiontimestamp'],
};

export type UserColumnField = keyof typeof HEADINGS;

export const FIELDS = Object.keys(HEADINGS) as UserColumnField[];
export const STATUS_FIELDS: readonly UserColumnField[] = [
  'locked',
  'enabled',
  'status',
  'userAccountControl',
  'deletedAt',
];

const LONGEST_HEADING = 200;
const STATUS_PREFIX =
  /^(is)?(account|user|signin|login)?(is)?(?=(enabled|(in)?active|status|b?locked|disabled|suspended|deactivated|deleted|terminated)$)/;

/** The form in which headings are compared: `First name`, `FIRST_NAME` and `firstName` are one. */
export function headingKey(heading: string): string {
  return fold(heading).replace(/[\s_.\u200b\uFEFF-]/g, '');
}

/** The same, without the remarks that exports add, as in `Status [READ ONLY]` and `Is account enabled?`. */
export function bareKey(heading: string): string {
  if (heading.length > LONGEST_HEADING) return '';
  // Entra ID's template names the attribute in brackets, but has accountEnabled under a question that means the opposite.
  const [, attribute] = /^block/i.test(heading.trim()) ? [] : (/\[([a-z]\w*)\]/.exec(heading) ?? []);
  const words = attribute !== undefined && attribute !== 'required' ? attribute : heading;
  return headingKey(
    words.replace(/\[[^\]]*\]( *required)?|\((yes\/no|y\/n|required|optional)\)|[?*:]+\s*$/gi, ''),
  ).replace(STATUS_PREFIX, '');
}

/** Whether one slip of the fingers turns one into the other: a letter more, less or wrong, or two swapped. */
export function isNearly(a: string, b: string): boolean {
  if (Math.min(a.length, b.length) < 4) return false;
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  const [x, y] = [a.slice(same), b.slice(same)];
  const isSwapped = x[0] === y[1] && x[1] === y[0] && x.slice(2) === y.slice(2);
  return isSwapped || x.slice(1) === y.slice(1) || x.slice(1) === y || x === y.slice(1);
}
