import type { Tab } from '../kinds/tab.js';
import { KIND_PATHS, type KindName } from '../shared/links.js';

export const tabs: Tab[] = [
  {
    kinds: Object.keys(KIND_PATHS) as KindName[],
    path: 'history',
    label: 'History',
    position: 90,
    load: () => import('./HistoryTab.js'),
  },
];
