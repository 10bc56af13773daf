import type { View } from '../shell/view.js';

export const views: View[] = [{ path: 'search', load: () => import('./SearchPage.js') }];
