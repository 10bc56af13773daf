import { DataTable, type Column } from '../shared/DataTable.js';
import { ObjectLink } from '../shared/links.js';
import { Page, Section } from '../shared/Page.js';
import { useUrlState } from '../shared/url-state.js';
import { DETAILS, detailsOf, SEARCH_KINDS, searchFor, type Result } from './results.js';

const COLUMNS: Column<Result>[] = [
  {
    heading: 'Name',
    select: 'objectId name',
    cell: ({ kind, objectId, name }) => <ObjectLink kind={SEARCH_KINDS[kind].type} object={{ id: objectId, name }} />,
  },
  { heading: 'Kind', select: 'kind', cell: ({ kind }) => SEARCH_KINDS[kind].label },
  { heading: 'Details', select: DETAILS, cell: detailsOf },
];

export default function SearchPage() {
  const text = useUrlState().get('text')?.trim();
  return (
    <Page title="Search" description={text ? `Everything that matches “${text}”.` : 'Type in the search box above.'}>
      {text && (
        <Section>
          <DataTable label="results" collection={searchFor(text)} columns={COLUMNS} />
        </Section>
      )}
    </Page>
  );
}
