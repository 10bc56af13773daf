import { IconLayoutDashboard } from '@tabler/icons-react';
import type { View } from '../shell/view.js';

export const views: View[] = [
  {
    path: '',
    load: () => import('./Overview.js'),
    link: { label: 'Overview', icon: IconLayoutDashboard, section: '', position: 0 },
  },
];
