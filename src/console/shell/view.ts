import type { Icon } from '@tabler/icons-react';
import type { ComponentType } from 'react';
import type { Identity } from '../session/identity.js';

export const SECTIONS = ['', 'People', 'Access', 'Review', 'Activity', 'Administration'] as const;

/** A route of the console. Its code loads when it is first opened. */
export interface View {
  /** Such as `users/:id/:tab?`. */
  path: string;
  load: () => Promise<{ default: ComponentType }>;
  /** Its entry in the navigation. Those of a section are listed by `position`. Those whom its `isFor` leaves out can still follow a link to it. */
  link?: { label: string; icon: Icon; section: (typeof SECTIONS)[number]; position: number; isFor?: View['isFor'] };
  /** By default, every administrator. */
  isFor?: (identity: Identity) => boolean;
}

/** Each folder lists its views in its `views.ts`. */
export const VIEWS = Object.values(import.meta.glob<View[]>('../*/views.ts', { eager: true, import: 'views' })).flat();
