import { badArguments, GatehouseError, quote, type ErrorCode } from '../../model/errors.js';
import { parseInstant, type Instant } from '../../model/instants.js';

export const DATE_ORDERS = ['dmy', 'mdy'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const LONGEST_DATE = 64;

const TIME = /(?:t|,? |, at )(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(am|pm)? ?(?:z|utc|gmt)?([+-]\d\d(?::?\d\d)?)?$/;
/** LDAP's generalized time, and ISO 8601 without separators. */
const COMPACT = /^(\d{4})(\d\d)(\d\d)(?:t?(\d\d)(\d\d)(\d\d)?(?:[.,](\d+))?(?:z|([+-]\d\d(?:\d\d)?))?)?$/;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /;
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/;
const DAY_AND_NAME = /^(?<day>\d\d?)(?:st|nd|rd|th)?[-./ ]+(?<month>[a-z]{3,})[-.,/ ]+(?<year>\d{4}|\d\d)$/;
const NAME_AND_DAY = /^(?<month>[a-z]{3,})[-./ ]+(?<day>\d\d?)(?:st|nd|rd|th)?[-,/ ]+(?<year>\d{4}|\d\d)$/;

type Day = [year: string, month: string, day: string];

/** Reads a date as people and programs spell it. No zone means UTC. What could mean two days is refused. */
export function readDate(text: string, order?: DateOrder, code: ErrorCode = 'BAD_ARGS'): Instant {
  const instant = parseInstant(text) ?? (text.length > LONGEST_DATE ? undefined : readSpelling(text, order));
  if (instant !== undefined) return instant;
  const advice = /^\d{5}([.,]\d+)?$/.test(text)
    ? "; it may be a spreadsheet's day number, so format the column as dates"
    : ' such as 2030-01-31';
  throw new GatehouseError(code, `${quote(text)} is not a date${advice}`);
}

function readSpelling(text: string, order: DateOrder | undefined): Instant | undefined {
  const plain = text.trim().toLowerCase().replace(/\s+/g, ' ').replace(WEEKDAY, '');
  const compact = COMPACT.exec(plain);
  if (compact) {
    const [, year = '', month = '', day = '', hour, minute, second, fraction, zone] = compact;
    return assemble([year, month, day], [hour, minute, second, fraction], zone);
  }
  const time = TIME.exec(plain);
  const day = readDay(plain.slice(0, time?.index), text, order);
  if (!day) return undefined;
  if (day[0].length < 4) throw badArguments(`${quote(text)} has no century; write the year in full`);
  const [, hour, minute, second, fraction, half, zone] = time ?? [];
  if (half !== undefined && Number(hour) > 12) return undefined;
  const fullHour = half === undefined ? hour : String((Number(hour) % 12) + (half === 'pm' ? 12 : 0));
  return assemble(day, [fullHour, minute, second, fraction], zone);
}

function readDay(plain: string, text: string, order: DateOrder | undefined): Day | undefined {
  const yearFirst = YEAR_FIRST.exec(plain);
  if (yearFirst) return [yearFirst[1] ?? '', yearFirst[3] ?? '', yearFirst[4] ?? ''];

  const named = (DAY_AND_NAME.exec(plain) ?? NAME_AND_DAY.exec(plain))?.groups;
  if (named) {
    const { year = '', month = '', day = '' } = named;
    return [year, String(MONTHS.findIndex((name) => name.startsWith(month)) + 1), day];
  }

  const [, first, separator, second = '', year = ''] = YEAR_LAST.exec(plain) ?? [];
  if (first === undefined) return undefined;
  if (order === 'mdy' || (order === undefined && Number(second) > 12)) return [year, first, second];
  // Those who part a date with dots put the day first.
  const dayFirst = order === 'dmy' || separator === '.' || Number(first) > 12 || Number(first) === Number(second);
  if (dayFirst || year.length < 4) return [year, second, first];
  const advice = 'say which with --date-order dmy or --date-order mdy';
  throw badArguments(`The date ${quote(text)} is ambiguous, day first or month first; ${advice}`);
}

function assemble([year, month, day]: Day, time: (string | undefined)[], zone = '+00'): Instant | undefined {
  const two = (digits = '0') => digits.padStart(2, '0');
  const [hour, minute, second, fraction = '0'] = time;
  const offset = `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}`;
  const clock = `${two(hour)}:${two(minute)}:${two(second)}.${fraction}`;
  return parseInstant(`${year}-${two(month)}-${two(day)}T${clock}${offset}`);
}
