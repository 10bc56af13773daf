import {
  IconApps,
  IconBuildingCommunity,
  IconIdBadge2,
  IconKey,
  IconPassword,
  IconServer,
  IconShieldCheck,
  IconTags,
  IconUser,
  IconUsersGroup,
} from '@tabler/icons-react';
import type { Permission } from '../generated/graphql.js';
import { has, isSuperuser, type Identity } from '../session/identity.js';
import { KIND_PATHS } from '../shared/links.js';
import type { View } from '../shell/view.js';

const manages = (subject: string) => (identity: Identity) =>
  ['CREATE', 'MODIFY', 'DELETE'].some((verb) => has(identity, `${verb}_${subject}` as Permission));

const managesGroups = (identity: Identity) => manages('GROUP')(identity) || manages('REALM')(identity);

const LINKS: Record<string, View['link']> = {
  // Every role has some use for the users that it may see.
  User: { label: 'Users', icon: IconUser, section: 'People', position: 10 },
  Group: { label: 'Groups', icon: IconUsersGroup, section: 'People', position: 20, isFor: managesGroups },
  PropertyDefinition: {
    label: 'Properties',
    icon: IconTags,
    section: 'People',
    position: 30,
    isFor: manages('PROPERTY_DEFINITION'),
  },
  Application: {
    label: 'Applications',
    icon: IconApps,
    section: 'Access',
    position: 10,
    isFor: manages('APPLICATION'),
  },
  WebServer: { label: 'Web servers', icon: IconServer, section: 'Access', position: 20, isFor: manages('SERVER') },
  RuntimeClient: { label: 'Runtime clients', icon: IconKey, section: 'Access', position: 30 },
  AdminGroup: {
    label: 'Teams',
    icon: IconBuildingCommunity,
    section: 'Administration',
    position: 10,
    isFor: isSuperuser,
  },
  AdminRole: {
    label: 'Roles',
    icon: IconIdBadge2,
    section: 'Administration',
    position: 20,
    isFor: manages('ADMIN_ROLE'),
  },
  AdminUser: {
    label: 'Administrators',
    icon: IconShieldCheck,
    section: 'Administration',
    position: 30,
    isFor: manages('ADMIN_USER'),
  },
  PasswordPolicy: {
    label: 'Password policies',
    icon: IconPassword,
    section: 'Administration',
    position: 40,
    isFor: isSuperuser,
  },
};

export const views = Object.entries({ ...KIND_PATHS, Realm: 'realms' }).flatMap(([kind, path]): View[] => {
  const isFor = kind === 'RuntimeClient' ? isSuperuser : undefined;
  return [
    { path, load: () => import('./ListPage.js'), link: LINKS[kind], isFor },
    { path: `${path}/new`, load: () => import('./NewPage.js'), isFor },
    { path: `${path}/:id/:tab?`, load: () => import('./ObjectPage.js'), isFor },
  ];
});
