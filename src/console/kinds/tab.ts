import type { ComponentType } from 'react';
import type { Identity } from '../session/identity.js';
import type { KindName } from '../shared/links.js';

export interface TabProps {
  kind: KindName;
  id: string;
  /** Its name, or its pattern. */
  label: string;
}

/** A tab of an object's page, at `/KIND/ID/path`. Its code loads when it is first opened. */
export interface Tab {
  kinds: KindName[];
  path: string;
  label: string;
  /** The form is at 50. The first tab is where the page opens. */
  position: number;
  load: () => Promise<{ default: ComponentType<TabProps> }>;
  isFor?: (identity: Identity) => boolean;
}

/** Each folder lists the tabs that it adds in its `tabs.ts`. */
export const TABS = Object.values(import.meta.glob<Tab[]>('../*/tabs.ts', { eager: true, import: 'tabs' })).flat();
