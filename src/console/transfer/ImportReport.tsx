import { Text } from '@mantine/core';
import type { ImportReportFragment } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { inConsoleTerms } from './advice.js';
import { Caveats, Lines, Part, Tallies } from './report-parts.js';

export const IMPORT_REPORT = graphql(`
  fragment ImportReport on ImportReport {
    tallies {
      kind
      created
      updated
      deleted
    }
    changes {
      action
      kind
      description
    }
    warnings {
      file
      line
      message
    }
    warningCount
    columns {
      heading
      fields
    }
    summary {
      ...TransferSummary
    }
  }
`);

/** Deletions come first, since a shortened list must not hide them. */
const ACTIONS = ['DELETE', 'UPDATE', 'CREATE'];

export function ImportReport({ report }: { report: ImportReportFragment }) {
  const { tallies, changes, warnings, warningCount, summary } = report;
  return (
    <>
      <Caveats
        warnings={warnings.map(
          ({ file, line, message }) => `${file}${line > 0 ? `:${line}` : ''}: ${inConsoleTerms(message)}`,
        )}
        warningCount={warningCount}
        summary={summary}
      />
      <Part title="Changes">
        {tallies.length === 0 ? (
          <Text size="sm">None: the store already says what the files say.</Text>
        ) : (
          <>
            <Tallies tallies={tallies} />
            <Lines
              lines={ACTIONS.flatMap((wanted) => changes.filter(({ action }) => action === wanted)).map(
                ({ action, kind, description }) => `${action.toLowerCase()} ${kind} ${description}`,
              )}
              total={tallies.reduce((sum, { created, updated, deleted }) => sum + created + updated + deleted, 0)}
            />
          </>
        )}
      </Part>
    </>
  );
}
