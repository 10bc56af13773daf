import { Alert } from '@mantine/core';
import { useState } from 'react';

/** Shows both values once the stored object is no longer the one that the dialog began with. */
export function Conflict({ version, stored, yours }: { version: number; stored: string; yours: string }) {
  const [first] = useState(version);
  if (version === first) return null;
  return (
    <Alert color="yellow" title="Someone else has changed this since you began">
      <div>Stored now: {stored}</div>
      <div>Yours: {yours}</div>
    </Alert>
  );
}
