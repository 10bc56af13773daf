import { createStore } from './store.js';

const KEY = 'gatehouse-token';

/** Kept for this tab alone, so that a reload needs no new login. `expired` holds the view while the user logs in again. */
export const login = createStore({ token: sessionStorage.getItem(KEY), expired: false });

export function setToken(token: string | null): void {
  if (token) sessionStorage.setItem(KEY, token);
  else sessionStorage.removeItem(KEY);
  login.set({ token, expired: false });
}

/** Resolves once there is a newer token than the one that the server refused. */
export function renewToken(refused: string): Promise<void> {
  if (login.get().token !== refused) return Promise.resolve();
  login.set({ token: refused, expired: true });
  return new Promise((resolve) => {
    const unsubscribe = login.subscribe(() => {
      if (login.get().expired) return;
      unsubscribe();
      resolve();
    });
  });
}

/** Loads the console anew, so that nothing of this administrator's stays in memory. */
export function forgetLogin(): void {
  sessionStorage.removeItem(KEY);
  location.reload();
}
