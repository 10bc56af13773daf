import { Affix, Notification } from '@mantine/core';
import { createStore } from '../api/store.js';

const SHOWN_MS = 5000;

const notice = createStore<string | undefined>(undefined);
let timer: number | undefined;

/** Confirms what was done. An error belongs at its field or in its dialog, where it stays. */
export function notify(message: string): void {
  notice.set(message);
  clearTimeout(timer);
  timer = setTimeout(() => notice.set(undefined), SHOWN_MS);
}

export function Notices() {
  const message = notice.useValue();
  return (
    <Affix
      position={{ bottom: 16, right: 16 }}
      zIndex={1100}
      role="status"
      maw="90vw"
      style={{ pointerEvents: 'none' }}
    >
      {message && (
        <Notification color="green" withBorder withCloseButton={false} role="none">
          {message}
        </Notification>
      )}
    </Affix>
  );
}
