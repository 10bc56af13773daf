import { IconAddressBook } from '@tabler/icons-react';
import { isSuperuser } from '../session/identity.js';
import type { View } from '../shell/view.js';

export const views: View[] = [
  {
    path: 'directories',
    load: () => import('./DirectoriesPage.js'),
    link: { label: 'Directories', icon: IconAddressBook, section: 'People', position: 40 },
    isFor: isSuperuser,
  },
  { path: 'directories/sync', load: () => import('./SyncPage.js'), isFor: isSuperuser },
];
