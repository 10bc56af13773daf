import { IconRefresh } from '@tabler/icons-react';
import { isSuperuser } from '../session/identity.js';
import type { View } from '../shell/view.js';

export const views: View[] = [
  {
    path: 'token-key',
    load: () => import('./TokenKeyPage.js'),
    link: { label: 'Token key', icon: IconRefresh, section: 'Administration', position: 90 },
    isFor: isSuperuser,
  },
];
