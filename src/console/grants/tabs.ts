import type { Tab } from '../kinds/tab.js';

export const tabs: Tab[] = [
  {
    kinds: ['Application', 'ApplicationFunction', 'ApplicationUrl'],
    path: 'access',
    label: 'Access',
    position: 10,
    load: () => import('./AccessTab.js'),
  },
  {
    kinds: ['User', 'Group'],
    path: 'entitlements',
    label: 'Entitlements',
    position: 32,
    load: () => import('./EntitlementsTab.js'),
  },
];
