// `gatehouse check --cases`: compares the policy's decisions with a table of expected ones.
import { isAllowed, type DecisionCode } from '../../model/access.js';
import { GatehouseError, quote } from '../../model/errors.js';
import type { PolicyIndex } from '../../policy/policy-index.js';
import type { Reviewer } from '../../review/reviewer.js';
import { Findings, showPlace, type Place } from '../../transfer/findings.js';
import { headingKey } from '../../transfer/read/headings.js';
import { readAccess } from '../../transfer/read/csv-entitlements.js';
import { readCsv } from '../../transfer/read/csv.js';
import { namedRows } from '../../transfer/read/named-rows.js';
import { readTextFile } from '../text-file.js';
import { readResource } from './resource-argument.js';

const HEADINGS = { user: [], resource: [], part: [], method: [], address: [], expected: [] };
const NO_HEADER = 'The file has no header row with the columns user, resource and expected';
const LARGEST_FILE = 64 * 1024 * 1024;

/** Whether each code counts as `deny`. A mistyped user or resource is refused too, but proves nothing of the policy. */
const IS_DENIAL: Record<DecisionCode, boolean> = {
  ACCESS_ALLOWED: false,
  UNPROTECTED_RESOURCE: false,
  ACCESS_DENIED: true,
  ADMIN_LOCKOUT: true,
  INACTIVE_ACCOUNT: true,
  EXPIRED_ACCOUNT: true,
  UNKNOWN_USER: false,
  UNKNOWN_RESOURCE: false,
  INVALID_RESOURCE: false,
};

export interface Case {
  place: Place;
  /** Empty for somebody who has not logged in. */
  user: string;
  resource: string;
  part: string;
  /** Empty for a GET. */
  method: string;
  /** Empty for a request without one. */
  address: string;
  expected: DecisionCode | 'allow' | 'deny';
}

const isHeader = (cells: readonly string[]) =>
  ['user', 'resource', 'expected'].every((heading) => cells.map(headingKey).includes(heading));

export function readCases(path: string, encoding: string | undefined): Promise<Case[]> {
  return readTextFile(path, { encoding, mostBytes: LARGEST_FILE }, async (text) => {
    const table = await readCsv(text, path, isHeader, NO_HEADER);
    const findings = new Findings();
    const cases: Case[] = [];
    for await (const { place, values } of namedRows(table, HEADINGS, path, findings)) {
      findings.check(place, () => {
        if (values.resource === '') throw new GatehouseError('BAD_ARGS', 'A case needs a resource');
        cases.push({ ...values, place, expected: readExpected(values.expected) });
      });
    }
    findings.refuseOnErrors('No case was checked');
    if (cases.length === 0) throw new GatehouseError('BAD_ARGS', 'The file contains no case');
    return cases;
  });
}

function readExpected(text: string): Case['expected'] {
  const code = text.toUpperCase();
  if (Object.hasOwn(IS_DENIAL, code)) return code as DecisionCode;
  const allows = readAccess(text);
  if (allows !== undefined) return allows ? 'allow' : 'deny';
  throw new GatehouseError(
    'BAD_ARGS',
    `Expected allow, deny or a return code such as ACCESS_DENIED, not ${quote(text)}`,
  );
}

/** A line for each case that fails, with the reason for the decision. */
export function failuresOf(cases: readonly Case[], reviewer: Reviewer, index: PolicyIndex): string[] {
  return cases.flatMap((given) => {
    const { place, user, resource, part, method, address, expected } = given;
    const outcome = unexpectedOutcome(given, reviewer, index);
    const subject = `${user ? quote(user) : 'nobody'} at ${quote(`${method} ${resource} ${part}`.trim())}${address && ` from ${quote(address)}`}`;
    return outcome === undefined ? [] : `${showPlace(place)}: ${subject}: expected ${expected}, but got ${outcome}`;
  });
}

function unexpectedOutcome(given: Case, reviewer: Reviewer, index: PolicyIndex) {
  const { user, resource, part, method, address, expected } = given;
  try {
    const ref = readResource(index, resource, part || undefined, method || undefined);
    const { returnCode, reason } = reviewer.explain({ name: user }, ref, address || undefined);
    const isDenial = IS_DENIAL[returnCode] || (returnCode === 'UNKNOWN_USER' && user === '');
    const holds =
      expected === 'allow' ? isAllowed(returnCode) : expected === 'deny' ? isDenial : expected === returnCode;
    return holds ? undefined : `${returnCode}: ${reason}`;
  } catch (error) {
    if (!(error instanceof GatehouseError)) throw error;
    return `an error: ${error.message}`;
  }
}
