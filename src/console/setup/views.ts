import { isSuperuser } from '../session/identity.js';
import type { View } from '../shell/view.js';

export const views: View[] = [{ path: 'setup', load: () => import('./SetupPage.js'), isFor: isSuperuser }];
