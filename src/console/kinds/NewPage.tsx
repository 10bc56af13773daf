import { useNavigate, useSearchParams } from 'react-router';
import { useData } from '../api/client.js';
import { ObjectForm } from '../forms/ObjectForm.js';
import { graphql } from '../generated/index.js';
import { KIND_PATHS, pathOf } from '../shared/links.js';
import { ErrorAlert, Page, Section } from '../shared/Page.js';
import { notify } from '../shell/Notices.js';
import { capitalised, createObject } from './kind.js';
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

  async function create(input: object) {
    const created = await createObject(kind, input);
    notify(`The ${kind.singular} was created.`);
    await navigate(pathOf(kind.name, created), { replace: true });
  }

  return (
    <Page title={`New ${kind.singular}`} parent={{ to: `/${KIND_PATHS[kind.name]}`, label: capitalised(kind.plural) }}>
      <Section>
        <ErrorAlert error={preset.error} />
        <ObjectForm
          key={kind.name}
          fields={kind.fields}
          preset={{ [field]: preset.data?.node }}
          submitLabel="Create"
          onSubmit={create}
        />
      </Section>
    </Page>
  );
}
