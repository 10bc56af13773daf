import { subscribe } from 'node:diagnostics_channel';
import { setFlagsFromString } from 'node:v8';
import { longWork } from './yielding.js';

/** How full V8's young generation is when it is collected. The first is V8's default. */
const TRIGGER_PERCENT = { usual: 80, duringLongWork: 20 };
const CALM_MS = 100;

const setTrigger = (percent: number) => setFlagsFromString(`--minor-gc-task-trigger=${percent}`);

/**
 * A collection holds up decisions while it copies what is still in use, which in a long request is nearly everything.
 * Collecting early at all times would cost a tenth of the agent's rate. It changes the whole process.
 */
export function shortenPausesDuringLongWork(): void {
  let calm: NodeJS.Timeout | undefined;
  subscribe(longWork.name, () => {
    if (calm) return void calm.refresh();
    setTrigger(TRIGGER_PERCENT.duringLongWork);
    calm = setTimeout(() => {
      calm = undefined;
      setTrigger(TRIGGER_PERCENT.usual);
    }, CALM_MS).unref();
  });
}
