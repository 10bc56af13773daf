import { Group, Radio, Text } from '@mantine/core';
import { useState } from 'react';
import { mutate, query } from '../api/client.js';
import type { CreateEntitlementInput, PrincipalRef } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import type { TabProps } from '../kinds/tab.js';
import { ChangeDialog, saveEach } from '../review/ChangeDialog.js';
import { named, ObjectsPicker, USERS, type Named } from '../shared/ObjectPicker.js';
import { ResourcePicker } from './ResourcePicker.js';

const EXISTING = graphql(`
  query ExistingEntitlement($principal: PrincipalRef!, $resource: ResourceTarget!) {
    entitlement(principal: $principal, resource: $resource) {
      id
    }
  }
`);

const CREATE = graphql(`
  mutation CreateEntitlement($input: CreateEntitlementInput!) {
    createEntitlement(input: $input) {
      id
    }
  }
`);

export const UPDATE_ENTITLEMENT = graphql(`
  mutation UpdateEntitlement($id: ID!, $accessible: Boolean!, $version: Int) {
    updateEntitlement(entitlement: { id: $id }, input: { accessible: $accessible }, version: $version) {
      id
    }
  }
`);

/** As in the preview, it takes the place of any that its holder has on that resource. */
async function setEntitlement(input: CreateEntitlementInput) {
  const { entitlement } = await query(EXISTING, { principal: input.principal, resource: input.resource });
  if (entitlement) await mutate(UPDATE_ENTITLEMENT, { id: entitlement.id, accessible: input.accessible });
  else await mutate(CREATE, { input });
}

/** Adds entitlements to a resource, a user or a group, and asks for the other side. */
export function EntitlementDialog({ kind, id, label, onClose }: TabProps & { onClose: () => void }) {
  const isOfHolder = kind === 'User' || kind === 'Group';
  const [accessible, setAccessible] = useState(true);
  const [users, setUsers] = useState<Named[]>(kind === 'User' ? [{ id, name: label }] : []);
  const [groups, setGroups] = useState<Named[]>(kind === 'Group' ? [{ id, name: label }] : []);
  const [resourceId, setResourceId] = useState(isOfHolder ? undefined : id);
  const holders: { name: string; principal: PrincipalRef }[] = [
    ...groups.map(({ id, name }) => ({ name, principal: { group: { id } } })),
    ...users.map(({ id, name }) => ({ name, principal: { user: { id } } })),
  ];
  const inputOf = ({ principal }: { principal: PrincipalRef }) => ({
    accessible,
    principal,
    resource: { id: resourceId ?? '' },
  });
  return (
    <ChangeDialog
      title={`Add an entitlement ${isOfHolder ? 'for' : 'on'} ${label}`}
      verb="Save"
      change={resourceId && holders.length > 0 ? { addEntitlements: holders.map(inputOf) } : null}
      save={() =>
        saveEach(
          holders,
          ({ name }) => name,
          (holder) => setEntitlement(inputOf(holder)),
        )
      }
      onClose={onClose}
      form={() => (
        <>
          <Radio.Group label="Effect" value={String(accessible)} onChange={(value) => setAccessible(value === 'true')}>
            <Group mt={4}>
              <Radio value="true" label="Allow" />
              <Radio value="false" label="Deny" />
            </Group>
          </Radio.Group>
          {isOfHolder ? (
            <ResourcePicker onChange={setResourceId} />
          ) : (
            <>
              <ObjectsPicker label="Groups" collection={named('groups')} value={groups} onChange={setGroups} />
              <ObjectsPicker label="Users" collection={USERS} value={users} onChange={setUsers} />
            </>
          )}
          <Text size="sm" c="dimmed">
            It replaces any entitlement that the same user or group has on the same resource.
          </Text>
        </>
      )}
    />
  );
}
