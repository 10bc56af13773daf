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
import { isSuperuser } from '../session/identity.js';
import { KIND_PATHS, type KindName } from '../shared/links.js';
import type { View } from '../shell/view.js';

const LINKS: Partial<Record<KindName, View['link']>> = {
  User: { label: 'Users', icon: IconUser, section: 'People', position: 10 },
  Group: { label: 'Groups', icon: IconUsersGroup, section: 'People', position: 20 },
  PropertyDefinition: { label: 'Properties', icon: IconTags, section: 'People', position: 30 },
  Application: { label: 'Applications', icon: IconApps, section: 'Access', position: 10 },
  WebServer: { label: 'Web servers', icon: IconServer, section: 'Access', position: 20 },
  RuntimeClient: { label: 'Runtime clients', icon: IconKey, section: 'Access', position: 30 },
  AdminGroup: { label: 'Teams', icon: IconBuildingCommunity, section: 'Administration', position: 10 },
  AdminRole: { label: 'Roles', icon: IconIdBadge2, section: 'Administration', position: 20 },
  AdminUser: { label: 'Administrators', icon: IconShieldCheck, section: 'Administration', position: 30 },
  PasswordPolicy: { label: 'Password policies', icon: IconPassword, section: 'Administration', position: 40 },
};

export const views = Object.entries(KIND_PATHS).flatMap(([kind, path]): View[] => {
  const isFor = kind === 'RuntimeClient' ? isSuperuser : undefined;
  return [
    { path, load: () => import('./ListPage.js'), link: LINKS[kind as KindName], isFor },
    { path: `${path}/new`, load: () => import('./NewPage.js'), isFor },
    { path: `${path}/:id/:tab?`, load: () => import('./ObjectPage.js'), isFor },
  ];
});
