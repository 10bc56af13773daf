import { Page, Section } from '../shared/Page.js';
import { capitalised } from './kind.js';
import { useKind } from './kinds.js';
import { KindTable, NewButton } from './KindTable.js';

export default function ListPage() {
  const kind = useKind();
  return (
    <Page
      title={capitalised(kind.plural)}
      actions={
        <>
          {kind.ListActions && <kind.ListActions />}
          <NewButton kind={kind} />
        </>
      }
    >
      <Section>
        <KindTable kind={kind} />
      </Section>
    </Page>
  );
}
