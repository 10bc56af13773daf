import { Page, Section } from '../shared/Page.js';
import { useUrlState } from '../shared/url-state.js';
import { byName, FilterBar, narrows, usePeriod } from './FilterBar.js';
import { SessionsTable } from './SessionsTable.js';

const FILTERS = [
  { name: 'user', label: 'User' },
  { name: 'address', label: 'IP address' },
];

export default function SessionsPage() {
  const { get } = useUrlState();
  const where = { user: byName(get('user')), address: get('address'), ...usePeriod() };
  return (
    <Page title="Sessions" description="Who is logged in now, among the users whose password you may set.">
      <Section>
        <FilterBar fields={FILTERS} />
        <SessionsTable where={where} empty={narrows(where) ? 'No sessions match.' : 'Nobody is logged in.'} />
      </Section>
    </Page>
  );
}
