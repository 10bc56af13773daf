import type { Tab } from '../kinds/tab.js';

export const tabs: Tab[] = [
  { kinds: ['User'], path: 'summary', label: 'Summary', position: 0, load: () => import('./SummaryTab.js') },
  { kinds: ['User'], path: 'properties', label: 'Properties', position: 45, load: () => import('./PropertiesTab.js') },
];
