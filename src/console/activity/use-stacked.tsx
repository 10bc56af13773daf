import { Group, Text } from '@mantine/core';
import { useMediaQuery } from '@mantine/hooks';
import type { Column } from '../shared/DataTable.js';

export interface StackableColumn<Row> extends Column<Row> {
  /** How it stands among the others on a phone: on a line of its own, or after its heading. */
  stacked?: 'line' | 'labelled';
}

/** On a phone a row becomes one cell, since what matters most would otherwise be off the screen. */
export function useStacked<Row>(heading: string, columns: StackableColumn<Row>[]): Column<Row>[] {
  const isNarrow = useMediaQuery('(max-width: 40em)', false, { getInitialValueInEffect: false });
  if (!isNarrow) return columns;
  const cell = (row: Row) => (
    <Group gap="2px 10px" align="baseline" style={{ overflowWrap: 'anywhere' }}>
      {columns.map((column) => (
        <div key={column.heading} style={{ width: column.stacked && '100%' }}>
          {column.stacked === 'labelled' && (
            <Text span inherit c="dimmed">
              {column.heading}:{' '}
            </Text>
          )}
          {column.cell(row)}
        </div>
      ))}
    </Group>
  );
  return [{ heading, select: columns.map(({ select }) => select).join(' '), cell }];
}
