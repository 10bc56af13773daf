import { Page, Section } from '../shared/Page.js';
import { useUrlState } from '../shared/url-state.js';
import { DroppedEvents } from './DroppedEvents.js';
import { EVENT_KINDS, EventsTable } from './EventsTable.js';
import { byName, FilterBar, narrows, usePeriod, type FilterField } from './FilterBar.js';

const FILTERS: FilterField[] = [
  { name: 'user', label: 'User' },
  { name: 'kind', label: 'Kind', options: Object.entries(EVENT_KINDS).map(([value, { label }]) => ({ value, label })) },
  { name: 'requestId', label: 'Request ID' },
  { name: 'address', label: 'IP address' },
  { name: 'application', label: 'Application' },
];

export default function EventsPage() {
  const { get } = useUrlState();
  const period = usePeriod();
  const where = {
    user: byName(get('user')),
    kinds: get('kind') && [get('kind')],
    requestId: get('requestId'),
    address: get('address'),
    application: byName(get('application')),
    ...period,
  };
  return (
    <Page title="Events" description="Users’ logins, logouts, lockouts and denials, newest first.">
      <DroppedEvents {...period} />
      <Section>
        <FilterBar fields={FILTERS} />
        <EventsTable where={where} empty={narrows(where) ? 'No events match.' : 'There are no events yet.'} />
      </Section>
    </Page>
  );
}
