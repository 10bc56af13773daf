// Reads one row of a table into a user.
import { disablesAccount, windowsTime } from '../../directory/account-state.js';
import { cleanName } from '../../directory/group-names.js';
import { normaliseDn, parseDn } from '../../model/dn.js';
import { badArguments, GatehouseError, quote } from '../../model/errors.js';
import { formatInstant } from '../../model/instants.js';
import { checkPrincipalName, fold } from '../../model/names.js';
import { showValue } from '../../model/values.js';
import { isPlaceholder } from '../../passwords/exported-passwords.js';
import type { UserRecord } from '../contents.js';
import type { Findings, Place, Placed } from '../findings.js';
import { notePlaceholder } from './account-passwords.js';
import { isUsed, type MappedColumn } from './columns.js';
import { readDate } from './dates.js';
import { bareKey, STATUS_FIELDS, type UserColumnField } from './headings.js';
import { readBoolean, readTypedText, type Conventions } from './values.js';

/** Okta's `Provisioned` and `Staged` users have yet to activate their accounts. */
const SHUT_STATUS =
  /suspended|^(disabled|inactive|archived|deactivated|deprovisioned|deleted|terminated|expired|closed|blocked|locked( out)?|staged|provisioned|pending( user action)?)$/i;
const OPEN_STATUS = /^(active|enabled|allowed|unlocked|recovery|password (reset|expired))$/i;

/** What PowerShell's Export-Csv writes for a list. */
const UNWRITTEN_LIST = /^(Microsoft\.[\w.]+Collection|System\.(\w+\[\]|Collections\.\S+))$/;
const USER_CLASS = /^(user|member|\w*person)$/i;
const HEX_HASHES: Record<string, string> = { md5: '{MD5}', sha1: '{SHA}' };

interface Row {
  user: Placed<UserRecord>;
  /** The cells that count only once the whole row is read. */
  held: Partial<Record<UserColumnField, string>>;
}

export class RowReader {
  /** The DN behind each group that `memberOf` has named. */
  private readonly groupDns = new Map<string, string>();

  /** Only those that fill something, since a header may be far wider than its rows. */
  private readonly columns: (MappedColumn & { index: number })[];

  constructor(
    columns: readonly MappedColumn[],
    private readonly conventions: Conventions,
    private readonly findings: Findings,
  ) {
    this.columns = columns.map((column, index) => ({ ...column, index })).filter(isUsed);
  }

  /** Undefined after an error, and for a row that is left out. */
  read(cells: readonly string[], place: Place): Placed<UserRecord> | undefined {
    const { columns, findings } = this;
    const cellOf = (field: UserColumnField) =>
      cells[columns.find(({ fields }) => fields.includes(field))?.index ?? -1]?.trim() ?? '';
    const objectClass = cellOf('objectClass');
    if (objectClass !== '' && !USER_CLASS.test(objectClass))
      return findings.count(objectClass.toLowerCase(), place, cellOf('name'));
    if (cellOf('name').startsWith('Example: ')) return findings.count("template's example row", place, cellOf('name'));

    const row: Row = { user: { name: '', place }, held: {} };
    const failed = columns.filter(
      (column) => !findings.check(place, () => this.readColumn(column, cells[column.index] ?? '', row)),
    );
    return failed.length === 0 ? findings.check(place, () => this.finish(row)) : undefined;
  }

  private readColumn(column: MappedColumn, cell: string, row: Row): true {
    const { heading, fields, property } = column;
    const { user } = row;
    const text = cellText(cell);
    if ((property ?? fields[0]) && UNWRITTEN_LIST.test(text)) {
      const advice = `join them first, as in @{n="${heading}"; e={$_.${heading} -join "|"}}`;
      this.findings.leaveOut(
        'list that PowerShell did not write',
        user.place,
        `Column ${quote(heading)} lacks its values; ${advice}`,
      );
      return true;
    }
    return inColumn(heading, () => {
      if (property) {
        const read = (part: string) => showValue(property.type, readTypedText(property, part, this.conventions));
        user.properties = { ...user.properties, [property.name]: partsOf(text).map(read) };
      }
      for (const field of fields) {
        if (STATUS_FIELDS.includes(field)) readStatus(column, field, text, user);
        else this.readField(field, field === 'password' && text !== '' ? cell : text, row);
      }
      return true;
    });
  }

  /** An empty cell clears its field, but does not take a password away. */
  private readField(field: UserColumnField, text: string, { user, held }: Row): unknown {
    switch (field) {
      case 'name':
        return (user.name = checkPrincipalName(text));
      case 'firstName':
      case 'lastName':
      case 'email':
      case 'dn':
        return (user[field] = text || null);
      case 'groups':
        return (user.groups = [...(user.groups ?? []), ...partsOf(text).map(checkGroupName)]);
      case 'memberOf':
        return (user.groups = [...(user.groups ?? []), ...this.groupsAt(text)]);
      case 'startDate':
        return (user.startDate = text === '' ? null : formatInstant(readDate(text, this.conventions.dateOrder)));
      case 'endDate':
      case 'accountExpires':
        return (held[field] = text);
      case 'mustChangePassword':
        return (user.passwordEnd = readBoolean(text) ? 'now' : undefined);
      default:
        return (held[field] = text || undefined);
    }
  }

  /** Get-ADUser gives both. The number is exact, where the date is in the exporter's zone and spelling. */
  private endOf({ accountExpires = '', endDate = '' }: Row['held']): string | null {
    const exact = windowsTime(accountExpires);
    const text = endDate || accountExpires;
    if (exact === undefined && /^\d[.,]\d+E\+\d+$/i.test(text)) {
      throw badArguments(`A spreadsheet has rounded the end date to ${text}; import the file as it was exported`);
    }
    const end =
      exact !== undefined ? exact : /^(never)?$/i.test(text) ? null : readDate(text, this.conventions.dateOrder);
    return end === null ? null : formatInstant(end);
  }

  /** The groups in a list of DNs, each under its `cn`. */
  private groupsAt(text: string): string[] {
    return text
      .split(/(?<!\\)[;|\n]|(?=[ ,])(?<=DC=[\w-]{1,63})[ ,]{1,9}(?=CN=)/i)
      .filter((part) => part.trim() !== '')
      .map((dn) => {
        if (!dn.includes('=')) return checkGroupName(dn.trim());
        const name = checkPrincipalName(cleanName(parseDn(dn)[0]?.[0]?.value ?? ''));
        const [key, known] = [normaliseDn(dn), this.groupDns.get(fold(name))];
        if (known !== undefined && known !== key) {
          throw badArguments(
            `${quote(dn)} and ${quote(known)} would be one group; export the groups too, with ldifde or csvde`,
          );
        }
        this.groupDns.set(fold(name), key);
        return name;
      });
  }

  private finish({ user, held }: Row): Placed<UserRecord> {
    const { findings } = this;
    const { password, passwordHash, hashFunction, primaryGroup } = held;
    const endColumn = this.columns.find(
      ({ fields }) => fields.includes('endDate') || fields.includes('accountExpires'),
    );
    if (endColumn && (held.endDate ?? held.accountExpires) !== undefined) {
      user.endDate = inColumn(endColumn.heading, () => this.endOf(held));
    }
    if (primaryGroup !== undefined) {
      if (user.groups) user.groups.push(...this.groupsAt(primaryGroup));
      else findings.count('primary group in a row without groups', user.place, user.name);
    }
    if (passwordHash !== undefined) user.passwordHash = passwordHash;
    if (password === undefined) return user;
    if (isPlaceholder(password)) notePlaceholder(findings, user.place, user.name);
    else if (hashFunction !== undefined) user.passwordHash = labelledHash(hashFunction, password.trim());
    else user.password = password;
    if (user.password !== user.password?.trim()) {
      findings.warn(
        'password with spaces around it',
        user.place,
        'The password starts or ends with a space, which is kept',
      );
    }
    return user;
  }
}

function inColumn<T>(heading: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof GatehouseError
      ? new GatehouseError(error.code, `Column ${quote(heading)}: ${error.message}`)
      : error;
  }
}

/** A column that also fills a property may have other uses, so it can lock but neither unlock nor fail. */
function readStatus({ heading, property }: MappedColumn, field: UserColumnField, text: string, user: UserRecord): void {
  if (text === '') {
    // PowerShell leaves these empty where its account may not read them.
    const saysNothing = field === 'locked' || field === 'deletedAt' || bareKey(heading) === 'newstatus';
    if (!saysNothing && !property) user.unknownState = `its column ${quote(heading)} is empty`;
    return;
  }
  const locked = isLocked(field, text);
  if (property && !locked) return;
  if (locked === undefined) {
    const expected =
      field === 'locked' || field === 'enabled' ? 'is neither true nor false' : 'is not a known account status';
    throw badArguments(`${quote(text)} ${expected}`);
  }
  user.locked ||= locked;
}

function isLocked(field: UserColumnField, text: string): boolean | undefined {
  if (field === 'deletedAt') return true;
  if (field === 'userAccountControl') return disablesAccount(text);
  const words = text.replaceAll('_', ' ');
  const byWord = SHUT_STATUS.test(words) || (OPEN_STATUS.test(words) ? false : undefined);
  const answer = field === 'status' ? undefined : readBoolean(text);
  return answer === undefined ? byWord : answer === (field === 'locked');
}

/** Google Workspace names the function in a column of its own, and writes digests in hexadecimal. */
function labelledHash(hashFunction: string, hash: string): string {
  const name = hashFunction.toLowerCase().replace('-', '');
  if (name === 'crypt') return `{CRYPT}${hash}`;
  const label = Object.hasOwn(HEX_HASHES, name) ? HEX_HASHES[name] : undefined;
  if (label === undefined)
    throw badArguments(`The hash function ${quote(hashFunction)} is none of MD5, SHA-1 and crypt`);
  return label + Buffer.from(hash, 'hex').toString('base64');
}

function partsOf(text: string): string[] {
  return text
    .split('|')
    .map((part) => part.trim())
    .filter((part) => part !== '');
}

function checkGroupName(name: string): string {
  if (/[,;]/.test(name)) throw badArguments(`${quote(name)} is not one group's name; separate several with |`);
  return checkPrincipalName(name);
}

/** Spreadsheets keep leading zeros as ="007". */
export function cellText(cell: string): string {
  return /^="[^"]*"$/.test(cell) ? cell.slice(2, -1).trim() : cell.trim();
}
