import { useState } from 'react';

/** The latest value that was there. A failed request must not take a form, and what is typed in it, away. */
export function useLastKnown<T>(value: T | null | undefined): T | undefined {
  const [known, setKnown] = useState<T>();
  if (value && value !== known) setKnown(value);
  return value ?? known;
}
