import type { ComponentProps } from 'react';
import { field } from '../forms/fields.js';
import { useIdentity } from '../session/identity.js';
import { named, ObjectsPicker, type Named } from '../shared/ObjectPicker.js';

type RolesPickerProps = Omit<ComponentProps<typeof ObjectsPicker>, 'collection'> & { team: Named | null | undefined };

function RolesPicker({ team, ...rest }: RolesPickerProps) {
  const { adminUser } = useIdentity();
  const { id } = team ?? adminUser.owner;
  return <ObjectsPicker {...rest} collection={{ ...named('roles'), of: { type: 'AdminGroup', id } }} />;
}

export const ROLES_FIELD = field<Named[]>(
  'roles',
  'Roles',
  { description: 'Roles of the administrator’s own team. Each login works in one of them.' },
  {
    select: 'roles { page(first: 1000) { edges { node { id name } } } }',
    read: (stored) =>
      (stored as { page: { edges: { node: Named }[] } } | undefined)?.page.edges.map(({ node }) => node) ?? [],
    write: (roles) => roles.map(({ id }) => ({ id })),
    show: (roles) => roles.map(({ name }) => name).join(', '),
    input: (props, valueOf) => <RolesPicker {...props} team={valueOf('owner') as Named | null} />,
  },
);
