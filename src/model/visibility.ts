import type { Administrator } from './caller.js';
import type { Id, Owned } from './entities.js';

/** Whose eyes a read uses. The same rules stand as SQL in `store/collections/kinds.ts`. */
export interface Viewer {
  superuser: boolean;
  helpDesk: boolean;
  adminGroupId: Id;
}

export const SEES_EVERYTHING: Viewer = { superuser: true, helpDesk: false, adminGroupId: 0 };

export function viewerOf({ user }: Administrator): Viewer {
  return { superuser: user.superuser, helpDesk: user.superHelpDesk, adminGroupId: user.ownerId };
}

export function sees(viewer: Viewer, object: Owned): boolean {
  return viewer.superuser || object.public || object.ownerId === viewer.adminGroupId;
}

export function seesUser(viewer: Viewer, user: Owned): boolean {
  return viewer.helpDesk || sees(viewer, user);
}

/** Whether the viewer may know this user's values of this property. */
export function seesValues(viewer: Viewer, user: Owned, definition: Owned & { helpDeskAccessible: boolean }): boolean {
  return (viewer.helpDesk && definition.helpDeskAccessible) || (sees(viewer, user) && sees(viewer, definition));
}
