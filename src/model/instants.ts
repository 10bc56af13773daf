/** Milliseconds since 1970, UTC. */
export type Instant = number;

export type Clock = () => Instant;

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

const ISO_8601 = /^(\d{4}-\d\d-\d\d)(?:[Tt ]((?:[01]\d|2[0-3]):\d\d(?::\d\d(?:\.\d+)?)?)([Zz]|[+-]\d\d:\d\d)?)?$/;
const EARLIEST = Date.parse('0001-01-01T00:00:00Z');
export const LATEST_INSTANT = Date.parse('9999-12-31T23:59:59.999Z');

/** Reads an ISO 8601 date or time. A bare date is midnight, and no zone means UTC. */
export function parseInstant(text: string): Instant | undefined {
  const [, date, time = '00:00', zone = 'Z'] = ISO_8601.exec(text) ?? [];
  if (date === undefined) return undefined;
  const instant = Date.parse(`${date}T${time}${zone.toUpperCase()}`);
  // Date.parse takes 30 February for a day in March.
  return isInstant(instant) && formatInstant(Date.parse(date)).startsWith(date) ? instant : undefined;
}

export function isInstant(value: number): boolean {
  return Number.isInteger(value) && value >= EARLIEST && value <= LATEST_INSTANT;
}

export function formatInstant(instant: Instant): string {
  return new Date(instant).toISOString();
}
