import type { Tab } from '../kinds/tab.js';

export const tabs: Tab[] = [
  {
    kinds: ['AdminUser'],
    path: 'credentials',
    label: 'Password and second factor',
    position: 60,
    load: () => import('./CredentialsTab.js'),
  },
  {
    kinds: ['PasswordPolicy'],
    path: 'words',
    label: 'Forbidden words',
    position: 50.5,
    load: () => import('./DictionaryTab.js'),
  },
];
