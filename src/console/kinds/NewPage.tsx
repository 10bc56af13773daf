import { useState } from 'react';
import { useNavigate, useSearchParams } from 'react-router';
import { KeyDialog } from '../administration/client-keys.js';
import { useData } from '../api/client.js';
import { ObjectForm } from '../forms/ObjectForm.js';
import { graphql } from '../generated/index.js';
import { useIdentity } from '../session/identity.js';
import { pathOf } from '../shared/links.js';
import { ErrorAlert, Page, Section } from '../shared/Page.js';
import { notify } from '../shell/Notices.js';
import { capitalised, createObject, listPath } from './kind.js';
import { useKind } from './kinds.js';

const PRESET = graphql(`
  query Preset($id: ID!) {
    node(id: $id) {
      id
      ... on Application {
        name
      }
      ... on WebServer {
        name
      }
      ... on AdminGroup {
        name
      }
      ... on PasswordPolicy {
        name
      }
    }
  }
`);

export default function NewPage() {
  const kind = useKind();
  const navigate = useNavigate();
  const [[field = '', id] = []] = useSearchParams()[0];
  const preset = useData(PRESET, id ? { id } : null);

  const identity = useIdentity();
  const [keyed, setKeyed] = useState<{ id: string; key: string }>();

  async function open(created: string) {
    notify(`The ${kind.singular} was created.`);
    await navigate(pathOf(kind.name, created), { replace: true });
  }
  const create = async (input: object) =>
    kind.createWithKey ? setKeyed(await kind.createWithKey(input)) : open(await createObject(kind, input));

  return (
    <Page title={`New ${kind.singular}`} parent={{ to: listPath(kind), label: capitalised(kind.plural) }}>
      <Section>
        <ErrorAlert error={preset.error} />
        {kind.mayCreate(identity) ? (
          <ObjectForm
            key={kind.name}
            fields={kind.fields}
            preset={{ [field]: preset.data?.node }}
            submitLabel="Create"
            onSubmit={create}
          />
        ) : (
          `Your role does not let you create ${kind.plural}.`
        )}
      </Section>
      {keyed && <KeyDialog secret={keyed.key} onClose={() => void open(keyed.id)} />}
    </Page>
  );
}
