import { Button, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { ErrorAlert } from '../shared/Page.js';

interface StepFormProps {
  verb: string;
  busy: boolean;
  error?: Error;
  onSubmit: () => Promise<unknown>;
  children: ReactNode;
}

export function StepForm({ verb, busy, error, onSubmit, children }: StepFormProps) {
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        void onSubmit();
      }}
    >
      <Stack>
        <ErrorAlert error={error} />
        {children}
        <Button type="submit" loading={busy}>
          {verb}
        </Button>
      </Stack>
    </form>
  );
}
