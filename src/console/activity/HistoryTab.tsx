import type { TabProps } from '../kinds/tab.js';
import { isSuperuser, useIdentity } from '../session/identity.js';
import { Section } from '../shared/Page.js';
import { AuditTable } from './AuditTable.js';

export default function HistoryTab({ id }: TabProps) {
  const empty = isSuperuser(useIdentity())
    ? 'The audit log has no record of it.'
    : 'There are no records that you may see. You see the history of what your team owns.';
  return (
    <Section>
      <AuditTable where={{ object: { id } }} ofOneObject empty={empty} />
    </Section>
  );
}
