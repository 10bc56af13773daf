import type { Tab } from '../kinds/tab.js';

export const tabs: Tab[] = [
  {
    kinds: ['Application', 'ApplicationFunction', 'ApplicationUrl'],
    path: 'who',
    label: 'Who has access',
    position: 20,
    load: () => import('./WhoTab.js'),
  },
  { kinds: ['User'], path: 'access', label: 'Can reach', position: 34, load: () => import('./ReachTab.js') },
];
