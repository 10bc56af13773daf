import { Anchor, Text } from '@mantine/core';
import { Link } from 'react-router';

/** The folder of each kind's views, by its GraphQL type. */
export const KIND_PATHS = {
  User: 'users',
  Group: 'groups',
  Application: 'applications',
  ApplicationUrl: 'urls',
  ApplicationFunction: 'functions',
  WebServer: 'web-servers',
  ServerTree: 'server-trees',
  PropertyDefinition: 'properties',
  PasswordPolicy: 'password-policies',
  AdminGroup: 'teams',
  AdminRole: 'roles',
  AdminUser: 'administrators',
  RuntimeClient: 'runtime-clients',
} as const;

export type KindName = keyof typeof KIND_PATHS;

export interface Labelled {
  id: string;
  name?: string;
  uri?: string;
}

export const labelOf = ({ name, uri }: Labelled) => name ?? uri ?? '';

export const pathOf = (kind: KindName, id: string) => `/${KIND_PATHS[kind]}/${encodeURIComponent(id)}`;

/** `absent` stands for an object that is unset, or that the administrator may not see. */
export function ObjectLink({
  kind,
  object,
  absent = '–',
}: {
  kind: KindName;
  object: Labelled | null | undefined;
  absent?: string;
}) {
  if (!object)
    return (
      <Text span inherit c="dimmed">
        {absent}
      </Text>
    );
  return (
    <Anchor component={Link} to={pathOf(kind, object.id)}>
      {labelOf(object)}
    </Anchor>
  );
}
