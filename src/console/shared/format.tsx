const DATE_TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

/** In the browser's time zone. The exact instant is its tooltip. */
export function Time({ value, absent = '–' }: { value: string | null | undefined; absent?: string }) {
  if (!value) return absent;
  return (
    <time dateTime={value} title={value} style={{ whiteSpace: 'nowrap' }}>
      {DATE_TIME.format(new Date(value))}
    </time>
  );
}

export const count = (number: number, one: string, many = `${one}s`) =>
  `${number.toLocaleString()} ${number === 1 ? one : many}`;

/** An instant as a `datetime-local` input holds it, in the browser's time zone. Empty for anything else. */
export function toLocalInput(instant: string): string {
  const date = new Date(instant);
  if (Number.isNaN(date.getTime())) return '';
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

export const fromLocalInput = (value: string) => (value ? new Date(value).toISOString() : null);
