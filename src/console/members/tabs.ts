import type { Tab } from '../kinds/tab.js';

export const tabs: Tab[] = [
  { kinds: ['User'], path: 'groups', label: 'Groups', position: 30, load: () => import('./UserGroupsTab.js') },
  { kinds: ['Group'], path: 'members', label: 'Members', position: 10, load: () => import('./MembersTab.js') },
  { kinds: ['Group'], path: 'graph', label: 'Graph', position: 20, load: () => import('./GroupGraphTab.js') },
];
