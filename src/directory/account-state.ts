import { quote } from '../model/errors.js';
import { isInstant, parseInstant, DAY_MS, type Instant } from '../model/instants.js';
import { valuesOf, type DirectoryEntry } from './attributes.js';

/** What an entry says about its account. Whatever it does not say is undefined. */
export interface AccountState {
  disabled?: boolean;
  /** The attribute that disables it, or `dn` where its place in the tree does. */
  disabledBy?: string;
  startDate?: Instant;
  startedBy?: string;
  /** Null is never. */
  endDate?: Instant | null;
  endedBy?: string;
  /** When the password ends; `now` where it must be changed at the next login. */
  passwordEnd?: Instant | 'now';
  /** Set where the account is locked out after failed logins, which the directory may or may not lift by itself. */
  lockedOutBy?: string;
  /** Says which value could not be read. The account then counts as disabled. */
  problem?: string;
}

/** Gives undefined for a value that it cannot read. */
type Reader<T> = (value: string) => T | undefined;

const WINDOWS_EPOCH = Date.UTC(1601, 0, 1);
const WINDOWS_TICKS_PER_MS = 10_000n;
const LOCKED_FOR_GOOD = /^000001010000(00)?Z$/i;
const GENERALIZED_TIME = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)?(\d\d)?(?:[.,]\d+)?(?:Z|([+-]\d\d)(\d\d)?)?$/i;

const words =
  (disabled: RegExp, enabled: RegExp): Reader<boolean> =>
  (value) =>
    disabled.test(value) || (enabled.test(value) ? false : undefined);
const [TRUE, FALSE] = [/^(true|yes|on|1)$/i, /^(false|no|off|0)$/i];
const whenTrue = words(TRUE, FALSE);

const integer = (value: string) => (/^-?\d{1,20}$/.test(value) ? Number(value) : undefined);
const withBit =
  (bit: number): Reader<boolean> =>
  (value) =>
    integer(value) === undefined ? undefined : (Number(value) & bit) !== 0;
const neverIfTooLate = (instant: number) => (isInstant(instant) ? instant : null);

/** Whether Active Directory's `userAccountControl` disables the account. */
export const disablesAccount = withBit(0x2);

/** Windows counts from 1601. Both 0 and the largest number mean never. */
export const windowsTime: Reader<Instant | null> = (value) => {
  // The largest, as a spreadsheet saves it.
  if (/^9[.,]22\d*E\+?18$/i.test(value)) return null;
  const ticks = integer(value);
  if (ticks === undefined) return undefined;
  return ticks <= 0 ? null : neverIfTooLate(WINDOWS_EPOCH + Number(BigInt(value) / WINDOWS_TICKS_PER_MS));
};

const unixTime =
  (unitMs: number, least: number): Reader<Instant | null> =>
  (value) => {
    const count = integer(value);
    return count === undefined ? undefined : count < least ? null : neverIfTooLate(count * unitMs);
  };

const generalizedTime: Reader<Instant> = (value) => {
  if (LOCKED_FOR_GOOD.test(value)) return 0;
  const [, year, month, day, hour, minute = '00', second = '00', zone = '+00', zoneMinutes = '00'] =
    GENERALIZED_TIME.exec(value) ?? [];
  return parseInstant(`${year}-${month}-${day}T${hour}:${minute}:${second}${zone}:${zoneMinutes}`);
};

/** Attributes that say whether the account is disabled. */
const SWITCHES: Record<string, Reader<boolean>> = {
  // Active Directory and Samba 4, AD LDS, and Samba 3.
  useraccountcontrol: disablesAccount,
  'msds-useraccountdisabled': whenTrue,
  sambaacctflags: (value) => (/^\[[A-Z ]*\]$/i.test(value) ? /D/i.test(value) : undefined),
  // 389 DS and FreeIPA; OpenDJ, PingDirectory and Oracle Unified Directory.
  nsaccountlock: whenTrue,
  'ds-pwp-account-disabled': whenTrue,
  // eDirectory, IBM, Oracle Internet Directory, and Sun's servers with OpenAM.
  logindisabled: whenTrue,
  'ibm-pwdaccountlocked': whenTrue,
  orclisenabled: words(/^disabled$/i, /^enabled$/i),
  inetuserstatus: words(/^(inactive|deleted)$/i, /^active$/i),
  // The Kerberos of MIT, of Heimdal and Univention, and of ApacheDS.
  krbticketflags: withBit(0x40),
  krb5kdcflags: withBit(0x80),
  krb5accountdisabled: whenTrue,
  // Zimbra and authentik.
  zimbraaccountstatus: words(/^(locked|maintenance|pending|closed)$/i, /^(active|lockout)$/i),
  'ak-active': words(FALSE, TRUE),
};

/** Attributes with other uses too. One such value disables the account, and any other says nothing. */
const DISABLING_VALUES: Record<string, RegExp> = {
  pwdaccountlockedtime: LOCKED_FOR_GOOD,
  nsroledn: /^cn *= *nsManagedDisabledRole *,/i,
  // GLAuth and qmail-ldap, Okta, and Apple's Open Directory.
  accountstatus: /^(inactive|disabled|noaccess|deleted|false)$/i,
  organizationalstatus: /^(suspended|deprovisioned|staged)$/i,
  authauthority: /;DisabledUser;/i,
};

/** FreeIPA keeps leavers, and those who have not joined yet, in containers of their own. */
const DISABLING_PLACE = /, *cn=(deleted|staged) users *, *cn=accounts *, *cn=provisioning *,/i;

const LOCKOUTS: Record<string, RegExp> = {
  pwdaccountlockedtime: /./,
  sambaacctflags: /L/,
  zimbraaccountstatus: /^lockout$/i,
};

const STARTS: Record<string, Reader<Instant>> = {
  pwdstarttime: generalizedTime,
  'ds-pwp-account-activation-time': generalizedTime,
  loginactivationtime: generalizedTime,
  orclactivestartdate: generalizedTime,
  krb5validstart: generalizedTime,
};

const ENDS: Record<string, Reader<Instant | null>> = {
  accountexpires: windowsTime,
  // Samba writes the last second of 32-bit time for never.
  sambakickofftime: (value) => (value === '2147483647' ? null : unixTime(1000, 1)(value)),
  // PAM takes day 0 for a date, and -1 for never.
  shadowexpire: unixTime(DAY_MS, 0),
  pwdendtime: generalizedTime,
  'ds-pwp-account-expiration-time': generalizedTime,
  loginexpirationtime: generalizedTime,
  orclactiveenddate: generalizedTime,
  krbprincipalexpiration: generalizedTime,
  krb5validend: generalizedTime,
  krb5accountexpirationtime: generalizedTime,
};

const PASSWORD_RESETS: Record<string, RegExp> = {
  pwdreset: TRUE,
  pwdlastset: /^0$/,
  shadowlastchange: /^0$/,
  passwordexpirationtime: /^19700101000000Z$/i,
};
const PASSWORD_ENDS = ['passwordexpirationtime', 'krbpasswordexpiration'];

/** Active Directory has these on every user, and hides one that a reader may not see as if it were not there. */
export const NEVER_ABSENT = ['useraccountcontrol', 'accountexpires'];

const TABLES = [SWITCHES, DISABLING_VALUES, LOCKOUTS, STARTS, ENDS, PASSWORD_RESETS];
export const STATE_ATTRIBUTES = new Set([...TABLES.flatMap((table) => Object.keys(table)), ...PASSWORD_ENDS]);

/** Where several attributes speak, the strictest decides. */
export function accountStateOf(entry: DirectoryEntry): AccountState {
  const state: AccountState = DISABLING_PLACE.test(entry.dn) ? { disabled: true, disabledBy: 'dn' } : {};
  for (const attribute of entry.attributes.keys()) {
    if (!STATE_ATTRIBUTES.has(attribute)) continue;
    for (const value of valuesOf(entry, attribute)) note(state, attribute, value);
  }
  return state;
}

function note(state: AccountState, attribute: string, value: string): void {
  const disable = () => Object.assign(state, { disabled: true, disabledBy: state.disabledBy ?? attribute });
  const read = <T>(readers: Record<string, Reader<T>>) => {
    const result = readers[attribute]?.(value);
    if (result !== undefined || !(attribute in readers)) return result;
    disable().problem = `The account status ${attribute}: ${quote(value)} cannot be read`;
    return undefined;
  };

  const disabled = read(SWITCHES);
  if (disabled || DISABLING_VALUES[attribute]?.test(value)) disable();
  else if (LOCKOUTS[attribute]?.test(value)) state.lockedOutBy = attribute;
  else state.disabled ??= disabled;

  const start = read(STARTS);
  if (start !== undefined && start > (state.startDate ?? -Infinity)) {
    Object.assign(state, { startDate: start, startedBy: attribute });
  }
  const end = read(ENDS);
  if (end === null) state.endDate ??= null;
  else if (end !== undefined && end < (state.endDate ?? Infinity))
    Object.assign(state, { endDate: end, endedBy: attribute });

  if (PASSWORD_RESETS[attribute]?.test(value)) state.passwordEnd = 'now';
  else if (PASSWORD_ENDS.includes(attribute)) state.passwordEnd ??= generalizedTime(value);
}

/** Whether the directory has shut the account, or has not opened it yet. */
export function isShut({ disabled, startDate }: AccountState, now: Instant): boolean {
  return disabled === true || (startDate !== undefined && now < startDate);
}
