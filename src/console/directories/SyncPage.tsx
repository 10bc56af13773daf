import { Alert, Button, Checkbox, Group, Loader, Stack, Text } from '@mantine/core';
import { useCallback, useState } from 'react';
import { mutate, query, queryDespiteErrors } from '../api/client.js';
import { useAction } from '../api/use-action.js';
import type { PreviewSyncQuery, SyncReportFragment } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { Impact, type AskImpact } from '../review/Impact.js';
import { count } from '../shared/format.js';
import { ErrorAlert, Page, Section } from '../shared/Page.js';
import { useUrlState } from '../shared/url-state.js';
import { Caveats, Lines, Part, Tallies } from '../transfer/report-parts.js';
import { usePreview } from '../transfer/use-preview.js';

export const SYNC_REPORT = graphql(`
  fragment SyncReport on SyncReport {
    users {
      created
      updated
      deleted: removed
    }
    groups {
      created
      updated
      deleted: removed
    }
    membersAdded
    membersRemoved
    changes
    warnings
    summary {
      ...TransferSummary
    }
  }
`);

const PREVIEW = graphql(`
  query PreviewSync($name: String!) {
    previewSync(name: $name) {
      exceedsRemovalLimit
      report {
        ...SyncReport
      }
      impact {
        ...Impact
      }
    }
  }
`);

const SYNC = graphql(`
  mutation SyncDirectory($name: String!, $allowRemovals: Boolean!, $dryRun: Boolean!) {
    syncDirectory(name: $name, allowRemovals: $allowRemovals, dryRun: $dryRun) {
      ...SyncReport
    }
  }
`);

export default function SyncPage() {
  const name = useUrlState().get('name') ?? '';
  const [round, setRound] = useState(0);
  return (
    <Page
      title={`Synchronise ${name}`}
      parent={{ to: '/directories', label: 'Directories' }}
      actions={
        <Button variant="default" onClick={() => setRound(round + 1)}>
          Preview again
        </Button>
      }
    >
      <Sync key={`${round} ${name}`} name={name} />
    </Page>
  );
}

function Sync({ name }: { name: string }) {
  const read = useCallback(async () => (await queryDespiteErrors(PREVIEW, { name })).previewSync, [name]);
  const { data, error, loading } = usePreview(read);
  const [done, setDone] = useState<SyncReportFragment>();
  const ask: AskImpact = async (selection, fragments) => {
    const document = `query ($name: String!) { previewSync(name: $name) { impact { ${selection} } } } ${fragments}`;
    return (await query<PreviewSyncQuery, object>(document, { name })).previewSync.impact;
  };
  if (done) {
    return (
      <Section title="Result">
        <Alert color="green" role="status">
          The directory is synchronised.
        </Alert>
        <Report report={done} />
      </Section>
    );
  }
  return (
    <Section title="Preview">
      {loading && <Loader size="sm" role="status" aria-label="Loading" />}
      <ErrorAlert error={error} />
      {data && (
        <>
          <Report report={data.report} />
          <Part title="Who gains and who loses">
            <Impact impact={data.impact} ask={ask} />
          </Part>
          <GoAhead name={name} preview={data} onDone={setDone} />
        </>
      )}
    </Section>
  );
}

interface GoAheadProps {
  name: string;
  preview: PreviewSyncQuery['previewSync'];
  onDone: (report: SyncReportFragment) => void;
}

function GoAhead({ name, preview: { report, exceedsRemovalLimit }, onDone }: GoAheadProps) {
  const [allowRemovals, setAllowRemovals] = useState(false);
  const { busy, error, run } = useAction();
  const send = async (dryRun: boolean) => (await mutate(SYNC, { name, allowRemovals, dryRun })).syncDirectory;

  async function synchronise() {
    // The run reads the directory anew, and no limit would then stop what nobody has seen.
    const { users, groups } = allowRemovals ? await send(true) : report;
    if (users.deleted > report.users.deleted || groups.deleted > report.groups.deleted)
      throw new Error('Even more would be removed now than this preview shows, so nothing was changed. Preview again.');
    onDone(await send(false));
  }

  return (
    <>
      {exceedsRemovalLimit && (
        <Alert color="yellow" role="note" title="This is more than the removal limit allows">
          <Stack gap="xs">
            A mistyped filter, or a reader that has lost its rights, looks just like this. What is removed loses its
            entitlements for good. Until this is settled, scheduled runs change nothing.
            <Checkbox
              label={`Remove ${count(report.users.deleted, 'user')} and ${count(report.groups.deleted, 'group')} all the same`}
              checked={allowRemovals}
              onChange={({ target }) => setAllowRemovals(target.checked)}
            />
          </Stack>
        </Alert>
      )}
      <ErrorAlert error={error} />
      <Group>
        <Button
          color={exceedsRemovalLimit ? 'red' : undefined}
          disabled={exceedsRemovalLimit && !allowRemovals}
          loading={busy}
          onClick={() => void run(synchronise)}
        >
          Synchronise now
        </Button>
      </Group>
    </>
  );
}

function Report({ report }: { report: SyncReportFragment }) {
  const { users, groups, membersAdded, membersRemoved, changes, warnings, summary } = report;
  const tallies = [
    { kind: 'user', ...users },
    { kind: 'group', ...groups },
    { kind: 'membership', created: membersAdded, updated: 0, deleted: membersRemoved },
  ];
  return (
    <>
      <Caveats warnings={warnings} summary={summary} />
      <Part title="Changes">
        {changes.length === 0 ? (
          <Text size="sm">None: the store already says what the directory says.</Text>
        ) : (
          <>
            <Tallies tallies={tallies} />
            <Lines lines={changes} />
          </>
        )}
      </Part>
    </>
  );
}
