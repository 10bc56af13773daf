// Requests that arrive in one turn of the event loop are all read, then all handled, then all answered. The code of each
// stage then stays in the processor's cache, and the proxy is woken once for many answers. No request waits for one
// that has yet to come.

type Step = () => void;

class Stage {
  private steps: Step[] = [];
  private isDue = false;

  add(step: Step): void {
    this.steps.push(step);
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
    for (const step of steps) step();
  };
}

const handling = new Stage();
const answering = new Stage();

export function handleWithCohort(handle: Step): void {
  handling.add(handle);
  // Scheduled now, the answers go out in this turn rather than the next.
  answering.schedule();
}

export function answerWithCohort(answer: Step): void {
  answering.add(answer);
}
