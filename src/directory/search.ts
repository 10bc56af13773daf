import { PagedResultsControl, PresenceFilter, type Filter, type SearchEntry } from 'ldapts';
import { quote } from '../model/errors.js';
import { ServerFailure } from '../system/failover.js';
import { attributeKey, idText, isWindowsId, type DirectoryEntry } from './attributes.js';
import { describeResult, SUCCESS, type LdapConnection, type SearchOptions } from './connection.js';

export interface LdapSearch {
  baseDn: string;
  scope?: SearchOptions['scope'];
  filter: Filter;
  attributes: string[];
  /** The attributes whose values may be bytes. */
  idKeys?: string[];
  pageSize: number;
  timeoutMs?: number;
}

interface OpenEntry extends DirectoryEntry {
  attributes: Map<string, string[]>;
}

/** An attribute of which the server has sent only the values before `next`. */
interface OpenRange {
  entry: OpenEntry;
  attribute: string;
  next: number;
}

const NO_SUCH_OBJECT = 32;
const RANGED = /^(.+);range=(\d+)-(\d+|\*)$/;

/** The entry under which a search was to look does not exist, or is hidden. */
export class MissingBase extends ServerFailure {}

/** Every entry that matches, with every value. Anything less is a ServerFailure. Referrals are not followed. */
export async function searchAll(connection: LdapConnection, search: LdapSearch): Promise<DirectoryEntry[]> {
  const { baseDn, scope, filter, attributes, idKeys, pageSize, timeoutMs } = search;
  const found: DirectoryEntry[] = [];
  const ranges: OpenRange[] = [];
  let cookie: Buffer | undefined;
  do {
    const controls = [new PagedResultsControl({ value: { size: pageSize, cookie } })];
    const page = await searchOnce(connection, { baseDN: baseDn, scope, filter, attributes, controls }, timeoutMs);
    for (const received of page.entries) {
      const entry: OpenEntry = { dn: received.name, attributes: new Map() };
      ranges.push(...addValues(entry, received, idKeys));
      found.push(entry);
    }
    cookie = page.result.controls?.find((control) => control instanceof PagedResultsControl)?.value?.cookie;
  } while (cookie?.length);

  for (let range = ranges.pop(); range; range = ranges.pop()) {
    ranges.push(...(await readRange(connection, range, timeoutMs)));
  }
  return found;
}

async function searchOnce(connection: LdapConnection, options: SearchOptions, timeoutMs?: number) {
  const answer = await connection.search(options, timeoutMs);
  if (answer.result.status === SUCCESS) return answer;
  const Failure = answer.result.status === NO_SUCH_OBJECT ? MissingBase : ServerFailure;
  throw new Failure(`a search of ${quote(String(options.baseDN))} ended with ${describeResult(answer.result)}`);
}

/** Active Directory sends a long list of values in parts: `member;range=0-1499`, and so on until `…-*`. */
async function readRange(connection: LdapConnection, { entry, attribute, next }: OpenRange, timeoutMs?: number) {
  const prefix = `${attribute};range=${next}-`;
  const filter = new PresenceFilter({ attribute: 'objectClass' });
  const options = { baseDN: entry.dn, scope: 'base' as const, filter, attributes: [`${prefix}*`] };
  const [received] = (await searchOnce(connection, options, timeoutMs)).entries;
  const continues = received?.attributes.some(({ type }) => type.toLowerCase().startsWith(prefix));
  const open = received ? addValues(entry, received) : [];
  if (!continues || open.some((range) => range.next <= next)) {
    throw new ServerFailure(`the values of ${attribute} in ${quote(entry.dn)} were cut short after ${next}`);
  }
  return open;
}

function addValues(entry: OpenEntry, received: SearchEntry, idKeys: string[] = []): OpenRange[] {
  const open: OpenRange[] = [];
  for (const { type, parsedBuffers } of received.attributes) {
    const [, name = type, , last = '*'] = RANGED.exec(type.toLowerCase()) ?? [];
    const attribute = attributeKey(name);
    const isId = isWindowsId(attribute) || idKeys.includes(attribute);
    const values = parsedBuffers.map((bytes) => (isId ? idText(attribute, bytes) : bytes.toString()));
    entry.attributes.set(attribute, entry.attributes.get(attribute)?.concat(values) ?? values);
    if (last !== '*') open.push({ entry, attribute, next: Number(last) + 1 });
  }
  return open;
}
