import { IconRoute } from '@tabler/icons-react';
import type { View } from '../shell/view.js';

export const views: View[] = [
  {
    path: 'why',
    load: () => import('./WhyPage.js'),
    link: { label: 'Why', icon: IconRoute, section: 'Review', position: 10 },
  },
];
