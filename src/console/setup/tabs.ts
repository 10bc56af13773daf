import type { Tab } from '../kinds/tab.js';
import { isSuperuser } from '../session/identity.js';

export const tabs: Tab[] = [
  {
    kinds: ['WebServer'],
    path: 'proxy',
    label: 'Reverse proxy',
    position: 70,
    load: () => import('./ProxyTab.js'),
    isFor: isSuperuser,
  },
];
