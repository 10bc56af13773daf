import { IconActivity, IconDevices, IconHistory } from '@tabler/icons-react';
import type { View } from '../shell/view.js';

const section = 'Activity';

export const views: View[] = [
  {
    path: 'sessions',
    load: () => import('./SessionsPage.js'),
    link: { label: 'Sessions', icon: IconDevices, section, position: 10 },
  },
  {
    path: 'events',
    load: () => import('./EventsPage.js'),
    link: { label: 'Events', icon: IconActivity, section, position: 20 },
  },
  {
    path: 'audit',
    load: () => import('./AuditPage.js'),
    link: { label: 'Audit log', icon: IconHistory, section, position: 30 },
  },
];
