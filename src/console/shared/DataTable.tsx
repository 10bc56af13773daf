import { Button, Checkbox, Group, NativeSelect, Stack, Table, Text, UnstyledButton } from '@mantine/core';
import { IconArrowDown, IconArrowUp } from '@tabler/icons-react';
import { useState, type ReactNode } from 'react';
import { FilterInput } from './FilterInput.js';
import { useUrlState } from './url-state.js';
import { Loaded } from './Page.js';
import { usePage, type Collection, type TableState } from './use-page.js';

export interface Column<Row> {
  heading: string;
  /** The GraphQL fields that it shows. Nothing else is fetched. */
  select: string;
  cell: (row: Row) => ReactNode;
  /** The value of `orderBy.field` that sorts by it. */
  order?: string;
}

/** A choice between named parts of `where`. */
export interface Filter {
  name: string;
  label: string;
  options: { value: string; label: string; where: object }[];
}

interface DataTableProps<Row> {
  /** In the plural, such as `users`. */
  label: string;
  collection: Collection;
  columns: Column<Row>[];
  /** Whether `where` takes `text`. */
  searchable?: boolean;
  filters?: Filter[];
  /** Makes the rows selectable, and gives the buttons that act on the selected ones. */
  bulkActions?: (rows: Row[], clear: () => void) => ReactNode;
  /** More controls beside the filters. */
  toolbar?: ReactNode;
  empty?: ReactNode;
  /** Before its parameters in the address, where a view has several tables. */
  prefix?: string;
}

const FIRST_PAGE = { after: null, before: null };

/** One page of a collection. Its text, filters, order and position are in the address. */
export function DataTable<Row extends object>(props: DataTableProps<Row>) {
  const { label, collection, columns, searchable, filters = [], bulkActions } = props;
  const url = useUrlState(props.prefix);
  const state: TableState = {
    where: Object.assign(
      searchable && url.get('q') ? { text: url.get('q') } : {},
      ...filters.map(({ name, options }) => options.find(({ value }) => value === url.get(name))?.where),
    ) as object,
    order: columns.find(({ order }) => order && order === url.get('sort'))?.order,
    descending: url.get('desc') !== undefined,
    after: url.get('after'),
    before: url.get('before'),
  };
  const result = usePage<Row>(collection, columns.map(({ select }) => select).join(' '), state);
  const [chosen, setChosen] = useState<ReadonlySet<string>>(new Set());
  const edges = result.data?.edges ?? [];
  // Only rows on the screen count, so that nothing unseen is acted on.
  const selected = edges.filter(({ cursor }) => chosen.has(cursor));
  const choose = (rows: typeof edges) => setChosen(new Set(rows.map(({ cursor }) => cursor)));

  const heading = ({ heading: text, order }: Column<Row>) => {
    const isSorted = order !== undefined && order === state.order;
    const sort = () => url.set({ sort: order, desc: isSorted && !state.descending ? '1' : null, ...FIRST_PAGE });
    const Arrow = state.descending ? IconArrowDown : IconArrowUp;
    return (
      <Table.Th
        key={text}
        aria-sort={isSorted ? (state.descending ? 'descending' : 'ascending') : undefined}
        style={{ whiteSpace: 'nowrap' }}
      >
        {order ? (
          <UnstyledButton fz="inherit" fw="inherit" onClick={sort}>
            {text} {isSorted && <Arrow size={12} />}
          </UnstyledButton>
        ) : (
          text
        )}
      </Table.Th>
    );
  };

  return (
    <Stack gap="xs">
      {(searchable || filters.length > 0 || props.toolbar || selected.length > 0) && (
        <Group gap="xs">
          {searchable && (
            <FilterInput
              label={`Filter ${label}`}
              value={url.get('q') ?? ''}
              onChange={(q) => url.set({ q, ...FIRST_PAGE })}
            />
          )}
          {filters.map(({ name, label: text, options }) => (
            <NativeSelect
              key={name}
              aria-label={text}
              value={url.get(name) ?? ''}
              data={[{ value: '', label: `${text}: any` }, ...options.map(({ value, label }) => ({ value, label }))]}
              onChange={({ target }) => url.set({ [name]: target.value, ...FIRST_PAGE })}
            />
          ))}
          {props.toolbar}
          {selected.length > 0 && (
            <Group gap="xs" ml="auto">
              <Text size="sm">{selected.length} selected</Text>
              {bulkActions?.(
                selected.map(({ node }) => node),
                () => choose([]),
              )}
            </Group>
          )}
        </Group>
      )}
      <Loaded from={result}>
        {({ totalCount, pageInfo }) => (
          <>
            {edges.length === 0 ? (
              <Text component="div" c="dimmed" size="sm" py="sm">
                {totalCount > 0
                  ? `There are no more ${label}.`
                  : Object.keys(state.where).length > 0
                    ? `No ${label} match.`
                    : (props.empty ?? `There are no ${label}.`)}
              </Text>
            ) : (
              <Table.ScrollContainer
                minWidth={0}
                type="native"
                tabIndex={0}
                role="group"
                aria-label={`Table of ${label}`}
              >
                <Table highlightOnHover aria-label={label} aria-busy={result.loading}>
                  <Table.Thead>
                    <Table.Tr>
                      {bulkActions && (
                        <Table.Th w={36}>
                          <Checkbox
                            aria-label="Select all on this page"
                            checked={selected.length === edges.length}
                            indeterminate={selected.length > 0 && selected.length < edges.length}
                            onChange={({ target }) => choose(target.checked ? edges : [])}
                          />
                        </Table.Th>
                      )}
                      {columns.map(heading)}
                    </Table.Tr>
                  </Table.Thead>
                  <Table.Tbody>
                    {edges.map((edge) => (
                      <Table.Tr key={edge.cursor}>
                        {bulkActions && (
                          <Table.Td>
                            <Checkbox
                              aria-label="Select this row"
                              checked={selected.includes(edge)}
                              onChange={({ target }) =>
                                choose(target.checked ? [...selected, edge] : selected.filter((each) => each !== edge))
                              }
                            />
                          </Table.Td>
                        )}
                        {columns.map(({ heading, cell }) => (
                          <Table.Td key={heading}>{cell(edge.node)}</Table.Td>
                        ))}
                      </Table.Tr>
                    ))}
                  </Table.Tbody>
                </Table>
              </Table.ScrollContainer>
            )}
            {totalCount > edges.length && (
              <Group justify="flex-end" gap="xs">
                <Text size="sm" c="dimmed" mr="auto">
                  {edges.length} of {totalCount.toLocaleString()}
                </Text>
                {(state.after ?? state.before) && (
                  <Button size="xs" variant="default" onClick={() => url.set(FIRST_PAGE)}>
                    First
                  </Button>
                )}
                <Button
                  size="xs"
                  variant="default"
                  disabled={!pageInfo.hasPreviousPage}
                  onClick={() => url.set({ after: null, before: pageInfo.startCursor })}
                >
                  Previous
                </Button>
                <Button
                  size="xs"
                  variant="default"
                  disabled={!pageInfo.hasNextPage}
                  onClick={() => url.set({ before: null, after: pageInfo.endCursor })}
                >
                  Next
                </Button>
              </Group>
            )}
          </>
        )}
      </Loaded>
    </Stack>
  );
}
