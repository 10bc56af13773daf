// What the reports of an import and of a synchronisation share.
import { Button, List, Stack, Table, Text, Title } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import type { TransferSummaryFragment } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';

export const TRANSFER_SUMMARY = graphql(`
  fragment TransferSummary on TransferSummary {
    leftOut {
      label
      count
      examples
    }
    cannotLogIn {
      label
      count
      examples
    }
  }
`);

const FIRST_LINES = 8;

export function Part({ title, children }: { title: string; children: ReactNode }) {
  return (
    <Stack gap="xs">
      <Title order={3}>{title}</Title>
      {children}
    </Stack>
  );
}

/** The first few, and the rest on request. `total` counts those too that the server did not list. */
export function Lines({ lines, total = lines.length }: { lines: string[]; total?: number }) {
  const [isOpen, setOpen] = useState(false);
  const shown = isOpen ? lines : lines.slice(0, FIRST_LINES);
  return (
    <Stack gap="xs" align="flex-start">
      <List size="sm" style={{ overflowWrap: 'anywhere' }}>
        {shown.map((line, index) => (
          <List.Item key={index}>{line}</List.Item>
        ))}
        {shown.length === lines.length && total > lines.length && (
          <List.Item>… and {(total - lines.length).toLocaleString()} more</List.Item>
        )}
      </List>
      {lines.length > FIRST_LINES && (
        <Button size="xs" variant="default" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          {isOpen ? 'Show fewer' : `Show ${(lines.length - FIRST_LINES).toLocaleString()} more`}
        </Button>
      )}
    </Stack>
  );
}

export interface Tally {
  kind: string;
  created: number;
  updated: number;
  deleted: number;
}

export function Tallies({ tallies }: { tallies: Tally[] }) {
  const body = tallies.map(({ kind, created, updated, deleted }) => [
    kind,
    created.toLocaleString(),
    updated.toLocaleString(),
    <Text key="deleted" span inherit {...(deleted > 0 && { c: 'red', fw: 700 })}>
      {deleted.toLocaleString()}
    </Text>,
  ]);
  return <Table maw={520} data={{ head: ['Kind', 'New', 'Changed', 'Deleted'], body }} />;
}

function Counts({ title, counts }: { title: string; counts: TransferSummaryFragment['leftOut'] }) {
  const lines = counts.map(
    ({ label, count, examples }) =>
      `${label} (${count.toLocaleString()}): ${examples.join(', ')}${count > examples.length ? ', …' : ''}`,
  );
  return (
    lines.length > 0 && (
      <Part title={title}>
        <Lines lines={lines} />
      </Part>
    )
  );
}

export function Caveats({
  warnings,
  warningCount,
  summary,
}: {
  warnings: string[];
  warningCount?: number;
  summary: TransferSummaryFragment;
}) {
  return (
    <>
      {warnings.length > 0 && (
        <Part title="Warnings">
          <Lines lines={warnings} total={warningCount} />
        </Part>
      )}
      <Counts title="Left out" counts={summary.leftOut} />
      <Counts title="Users who cannot log in" counts={summary.cannotLogIn} />
    </>
  );
}
