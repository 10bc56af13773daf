import { isSuperuser, useIdentity } from '../session/identity.js';
import { Page, Section } from '../shared/Page.js';
import { useUrlState } from '../shared/url-state.js';
import { AuditTable } from './AuditTable.js';
import { byName, FilterBar, narrows, usePeriod } from './FilterBar.js';

const FILTERS = [
  { name: 'actor', label: 'Changed by' },
  { name: 'object', label: 'Object’s name' },
];

export default function AuditPage() {
  const { get } = useUrlState();
  const actor = get('actor') && { operator: 'CONTAINS', value: get('actor') };
  const where = { actor, object: byName(get('object')), ...usePeriod() };
  const scope = isSuperuser(useIdentity()) ? '' : ' to what your team owns';
  return (
    <Page title="Audit log" description={`Every change${scope}, newest first.`}>
      <Section>
        <FilterBar fields={FILTERS} />
        <AuditTable where={where} empty={narrows(where) ? 'No audit records match.' : 'There are no audit records.'} />
      </Section>
    </Page>
  );
}
