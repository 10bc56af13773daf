import { Alert, Text } from '@mantine/core';
import { useData } from '../api/client.js';
import type { Field } from '../forms/fields.js';
import { ObjectForm, type Stored } from '../forms/ObjectForm.js';
import { Loaded, Section } from '../shared/Page.js';
import { notify } from '../shell/Notices.js';
import { updateObject, type Kind } from './kind.js';
import { useLastKnown } from '../shared/use-last-known.js';

type Answer = { allowed: boolean; reason: string | null };
type Editable = Stored & { callerPermissions: { modify: Answer; delete: Answer } };

/** The form of a stored object. It fetches only its own fields, and only while it is shown. */
export function Settings({ kind, id, fields = kind.fields }: { kind: Kind; id: string; fields?: Field[] }) {
  const selection = fields.flatMap(({ select, when }) => (when === 'create' ? [] : select)).join(' ');
  const result = useData<{ node: Editable | null }, object>(
    `query Settings($id: ID!) { node(id: $id) { ... on ${kind.name} {
      version ${selection} callerPermissions { modify { allowed reason } delete { allowed reason } }
    } } }`,
    { id },
  );
  const object = useLastKnown(result.data?.node);
  const save = async (input: object, version?: number) => {
    await updateObject(kind, id, input, version);
    notify('Saved.');
  };
  return (
    <Section>
      <Loaded from={{ ...result, data: object }}>
        {(stored) => {
          const { modify, delete: deletion } = stored.callerPermissions;
          return (
            <>
              {!modify.allowed && (
                <Alert role="note">
                  You cannot change this {kind.singular}. {modify.reason}.
                </Alert>
              )}
              <ObjectForm
                fields={fields}
                stored={stored}
                readOnly={!modify.allowed}
                submitLabel="Save"
                onSubmit={save}
              />
              {modify.allowed && !deletion.allowed && (
                <Text size="sm" c="dimmed">
                  {deletion.reason}.
                </Text>
              )}
            </>
          );
        }}
      </Loaded>
    </Section>
  );
}
