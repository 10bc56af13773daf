import { Alert, Anchor, Group, Loader, Paper, Stack, Text, Title } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { Loadable } from '../api/client.js';

interface PageProps {
  title: string;
  /** The list or object that this belongs to. */
  parent?: { to: string; label: string };
  description?: ReactNode;
  actions?: ReactNode;
  children?: ReactNode;
}

/** The frame of every view. */
export function Page({ title, parent, description, actions, children }: PageProps) {
  useDocumentTitle(`${title} – Gatehouse`);
  return (
    <Stack maw={1280} mx="auto">
      <Group justify="space-between" align="flex-end">
        <Stack gap={2} miw={0}>
          {parent && (
            <Anchor component={Link} to={parent.to} fz="sm">
              {parent.label}
            </Anchor>
          )}
          <Title order={1}>{title}</Title>
          {description && (
            <Text component="div" c="dimmed" size="sm">
              {description}
            </Text>
          )}
        </Stack>
        <Group gap="xs">{actions}</Group>
      </Group>
      {children}
    </Stack>
  );
}

export function Section({ title, actions, children }: { title?: string; actions?: ReactNode; children: ReactNode }) {
  return (
    <Paper component="section" withBorder p="md" miw={0}>
      <Stack gap="sm">
        {title && (
          <Group justify="space-between">
            <Title order={2}>{title}</Title>
            <Group gap="xs">{actions}</Group>
          </Group>
        )}
        {children}
      </Stack>
    </Paper>
  );
}

export function ErrorAlert({ error }: { error: Error | undefined }) {
  return (
    error && (
      <Alert color="red" style={{ whiteSpace: 'pre-line' }}>
        {error.message}
      </Alert>
    )
  );
}

/** Shows a query's error, its data, or that it is loading. */
export function Loaded<Data>({ from, children }: { from: Loadable<Data>; children: (data: Data) => ReactNode }) {
  return (
    <>
      <ErrorAlert error={from.error} />
      {from.data ? children(from.data) : from.loading && <Loader size="sm" role="status" aria-label="Loading" />}
    </>
  );
}
