// Requests that arrive in one turn of the event loop are all read, then all handled, then all answered. The code of each
// stage then stays in the processor's cache, and the proxy is woken once for many answers. No request waits for one
// that has yet to come. docs/performance.md has the gain.
import { AsyncResource } from 'node:async_hooks';

type Step = () => void;

class Stage {
  private steps: { step: Step; context: AsyncResource }[] = [];
  private isDue = false;

  add(step: Step): void {
    // Without it, every step would run in the AsyncLocalStorage context of the batch's first request.
    this.steps.push({ step, context: new AsyncResource('GatehouseRequest') });
    this.schedule();
  }

  schedule(): void {
    if (this.isDue) return;
    this.isDue = true;
    setImmediate(this.run);
  }

  private readonly run = () => {
    const { steps } = this;
    this.steps = [];
    this.isDue = false;
    for (const { step, context } of steps) context.runInAsyncScope(step);
  };
}

const handling = new Stage();
const answering = new Stage();

export function handleInBatch(handle: Step): void {
  handling.add(handle);
  // Scheduled now, the answers go out in this turn rather than the next.
  answering.schedule();
}

export function answerInBatch(answer: Step): void {
  answering.add(answer);
}
