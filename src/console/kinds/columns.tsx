import { Time } from '../shared/format.js';
import type { Column } from '../shared/DataTable.js';
import { ObjectLink, type KindName, type Labelled } from '../shared/links.js';
import type { Kind, Row } from './kind.js';

export const textColumn = (heading: string, select: string, order?: string): Column<Row> => ({
  heading,
  select,
  order,
  cell: (row) => [row[select]].flat().join(', ') || '–',
});

export const flagColumn = (heading: string, select: string): Column<Row> => ({
  heading,
  select,
  cell: (row) => (row[select] ? 'Yes' : 'No'),
});

export const timeColumn = (heading: string, select: string, order?: string): Column<Row> => ({
  heading,
  select,
  order,
  cell: (row) => <Time value={row[select] as string | null} />,
});

export const sizeColumn = (heading: string, field: string): Column<Row> => ({
  heading,
  select: `${field} { size }`,
  cell: (row) => (row[field] as { size: number }).size.toLocaleString(),
});

export const linkColumn = (heading: string, field: string, kind: KindName): Column<Row> => ({
  heading,
  select: `${field} { id name }`,
  cell: (row) => <ObjectLink kind={kind} object={row[field] as Labelled | null} />,
});

export const labelColumn = ({ name, labelField }: Pick<Kind, 'name' | 'labelField'>): Column<Row> => ({
  heading: labelField ? 'Path' : 'Name',
  select: `id ${labelField ?? 'name'}`,
  order: labelField ? 'URI' : 'NAME',
  cell: (row) => <ObjectLink kind={name} object={row} />,
});

export const DESCRIPTION = textColumn('Description', 'description');
export const TEAM = linkColumn('Team', 'owner', 'AdminGroup');
export const CREATED = timeColumn('Created', 'createdAt', 'CREATED_AT');
