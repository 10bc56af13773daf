import { Alert, Button, Group, Loader, Text } from '@mantine/core';
import { useMemo, useState } from 'react';
import type { ApiError } from '../api/client.js';
import type { ImportReportFragment } from '../generated/graphql.js';
import { Impact } from '../review/Impact.js';
import { ConfirmButton } from '../shared/Confirm.js';
import { count } from '../shared/format.js';
import { Section } from '../shared/Page.js';
import { inConsoleTerms } from './advice.js';
import { Columns, type ColumnChoice } from './Columns.js';
import { FileDrop } from './FileDrop.js';
import { explainSize, firstCells, type ChosenFile } from './files.js';
import { askImpactOf, importFiles, previewImport } from './import-requests.js';
import { ImportReport } from './ImportReport.js';
import { DEFAULT_OPTIONS, Options } from './Options.js';
import { Lines, Part, Tallies } from './report-parts.js';
import { usePreview } from './use-preview.js';

const TABLE_NAME = /\.([ct]sv|xlsx|txt)$/i;

export function Import() {
  const [files, setFiles] = useState<ChosenFile[]>([]);
  const [options, setOptions] = useState(DEFAULT_OPTIONS);
  const [columns, setColumns] = useState<ColumnChoice[]>([]);
  const [mapping, setMapping] = useState<{ files: ChosenFile[]; columns: ImportReportFragment['columns'] }>();
  const [imported, setImported] = useState<ImportReportFragment>();

  const request = useMemo(
    () => ({ ...options, columns, files: files.map(({ name, base64 }) => ({ name, base64 })) }),
    [files, options, columns],
  );
  const preview = usePreview(
    useMemo(() => {
      if (files.length === 0) return undefined;
      return async () => {
        const answer = await previewImport(request);
        setMapping({ files, columns: answer.report.columns });
        return answer;
      };
    }, [files, request]),
  );

  function choose(chosen: ChosenFile[]) {
    setFiles(chosen);
    setImported(undefined);
    if (chosen.length > 0) return;
    setColumns([]);
    setOptions(DEFAULT_OPTIONS);
  }

  async function runImport() {
    const report = await importFiles(request);
    choose([]);
    setImported(report);
  }

  const { data, error, loading } = preview;
  const found = mapping?.files === files ? mapping.columns : [];
  const isUnreadTable = !data && files.some(({ name }) => TABLE_NAME.test(name));
  const hasColumns = found.length + columns.length > 0 || (isUnreadTable && error?.code === 'BAD_ARGS');
  return (
    <>
      <Section title="Import">
        <FileDrop files={files} onChange={choose} />
        {files.length > 0 && (
          <Part title="Options">
            <Options value={options} onChange={setOptions} />
          </Part>
        )}
        {hasColumns && (
          <Part title="Columns">
            <Columns
              found={found}
              guessed={found.length === 0 ? files.flatMap(firstCells) : undefined}
              choices={columns}
              onChange={setColumns}
            />
          </Part>
        )}
      </Section>
      {files.length > 0 && (
        <Section title="Preview">
          {loading && <Loader size="sm" role="status" aria-label="Loading" />}
          {error && <Refusal error={explainSize(error, files)} onRetry={() => setOptions({ ...options })} />}
          {data && (
            <>
              <ImportReport report={data.report} />
              <Part title="Who gains and who loses">
                <Impact impact={data.impact} ask={askImpactOf(request)} />
              </Part>
              {data.report.tallies.length > 0 && (
                <Group>
                  <ConfirmButton
                    title={`Import ${count(files.length, 'file')}?`}
                    verb="Import"
                    button={{ variant: 'filled', c: undefined }}
                    danger={data.report.tallies.some(({ deleted }) => deleted > 0)}
                    onConfirm={runImport}
                  >
                    <Tallies tallies={data.report.tallies} />
                    <Text size="sm">Either all of it is done, or nothing.</Text>
                  </ConfirmButton>
                </Group>
              )}
            </>
          )}
        </Section>
      )}
      {imported && (
        <Section title="Result">
          <Alert color="green" role="status">
            The import is done.
          </Alert>
          <ImportReport report={imported} />
        </Section>
      )}
    </>
  );
}

/** After its first line, the message has a line for each bad place. */
function Refusal({ error, onRetry }: { error: ApiError; onRetry: () => void }) {
  const [first, ...places] = inConsoleTerms(error.message).split('\n');
  return (
    <>
      <Alert color="red">
        <Text size="sm" fw={places.length > 0 ? 600 : undefined}>
          {first}
        </Text>
        {places.length > 0 && <Lines lines={places} />}
      </Alert>
      <Group>
        <Button variant="default" onClick={onRetry}>
          Preview again
        </Button>
        <Text size="sm" c="dimmed">
          If you correct a file, drop it here again.
        </Text>
      </Group>
    </>
  );
}
