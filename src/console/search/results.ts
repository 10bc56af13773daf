import type { KindName } from '../shared/links.js';
import type { Named } from '../shared/ObjectPicker.js';
import type { Collection } from '../shared/use-page.js';

export const SEARCH_KINDS = {
  USER: { type: 'User', label: 'User' },
  GROUP: { type: 'Group', label: 'Group' },
  PROPERTY_DEFINITION: { type: 'PropertyDefinition', label: 'Property' },
  WEB_SERVER: { type: 'WebServer', label: 'Web server' },
  SERVER_TREE: { type: 'ServerTree', label: 'Server tree' },
  APPLICATION: { type: 'Application', label: 'Application' },
  FUNCTION: { type: 'ApplicationFunction', label: 'Function' },
  URL: { type: 'ApplicationUrl', label: 'URL' },
  PASSWORD_POLICY: { type: 'PasswordPolicy', label: 'Password policy' },
  ADMIN_GROUP: { type: 'AdminGroup', label: 'Team' },
  ADMIN_ROLE: { type: 'AdminRole', label: 'Role' },
  ADMIN_USER: { type: 'AdminUser', label: 'Administrator' },
  RUNTIME_CLIENT: { type: 'RuntimeClient', label: 'Runtime client' },
} satisfies Record<string, { type: KindName; label: string }>;

export interface Result {
  kind: keyof typeof SEARCH_KINDS;
  objectId: string;
  name: string;
  object: Record<string, string | Pick<Named, 'name'> | null> | null;
}

/** What tells results of one name apart, and shows why one was found. */
export const DETAILS = `object {
  ... on User { firstName lastName email }
  ... on AdminUser { firstName lastName email }
  ... on WebServer { hostname }
  ... on ApplicationUrl { webServer { name } }
  ... on ServerTree { webServer { name } }
  ... on ApplicationFunction { application { name } }
  ... on AdminRole { owner { name } }
}`;

export const detailsOf = ({ object }: Result) =>
  Object.values(object ?? {})
    .flatMap((value) => (typeof value === 'string' ? value : (value?.name ?? [])))
    .join(' ');

export const searchFor = (text: string): Collection => ({
  field: 'search',
  arguments: { text: { type: 'String!', value: text } },
});
