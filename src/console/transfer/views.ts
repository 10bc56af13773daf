import { IconArrowsUpDown } from '@tabler/icons-react';
import { isSuperuser } from '../session/identity.js';
import type { View } from '../shell/view.js';

export const views: View[] = [
  {
    path: 'import',
    load: () => import('./TransferPage.js'),
    link: { label: 'Import and export', icon: IconArrowsUpDown, section: 'Administration', position: 50 },
    isFor: isSuperuser,
  },
];
