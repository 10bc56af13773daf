import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Core } from '../core.js';
import type { RuntimeService } from '../runtime/service.js';
import { VERSION } from '../system/package.js';

type Sample = [labels: string[], count: number];

const labelled = (counts: Record<string, number>, ...labels: string[]): Sample[] =>
  Object.entries(counts).map(([last, count]) => [[...labels, last], count]);

let ofProcess: Registry | undefined;

/** They sample the event loop and cannot be stopped, so they start at the first scrape, and once in a process. */
function processMetrics(): Registry {
  if (!ofProcess) collectDefaultMetrics({ register: (ofProcess = new Registry()) });
  return ofProcess;
}

/** What Prometheus reads. No label holds a name or a path from a request. */
export class Metrics {
  readonly contentType = Registry.PROMETHEUS_CONTENT_TYPE;
  private readonly registry = new Registry();
  private readonly requests = new Histogram({
    name: 'gatehouse_http_request_duration_seconds',
    help: 'Time from the headers of a request to the end of its answer.',
    labelNames: ['route', 'status'],
    buckets: [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 2.5, 10],
    registers: [this.registry],
  });

  constructor({ store: { feed }, policy, hasher }: Core, { activity, tokens, eventRecorder }: RuntimeService) {
    const registers = [this.registry];
    const info = { name: 'gatehouse_info', help: 'Always 1.', labelNames: ['version'], registers };
    new Gauge(info).set({ version: VERSION }, 1);
    this.gauge('ready', 'Whether the node is current enough to decide.', () => Number(policy.isCurrent));
    this.gauge('feed_revision', 'The last write that the node has seen.', () => feed.revision ?? 0);
    this.gauge('feed_age_seconds', 'Time since the node last knew itself to be current.', () => feed.ageMs / 1000);
    this.gauge('password_hashes_queued', 'Password hashes that are queued.', () => hasher.queued);
    this.gauge('sessions', 'Sessions in use or revoked that the node keeps in memory.', () => tokens.ledger.size);
    this.counter('decisions', 'Access decisions through every interface.', ['result'], () =>
      labelled(activity.decisions),
    );
    this.counter('logins', "Users' logins through every interface.", ['type', 'result'], () =>
      [...activity.logins].flatMap(([type, results]) => labelled(results, type)),
    );
    for (const fate of ['stored', 'dropped'] as const) {
      this.counter(`events_${fate}`, `Events that the node has ${fate}.`, ['kind'], () =>
        eventRecorder.totals.map((total) => [[total.kind], total[fate]]),
      );
    }
    this.counter('feed_full_loads', 'Loads of the whole policy.', [], () => [[[], feed.fullLoads]]);
  }

  countRequest(route: string, status: number, seconds: number): void {
    this.requests.observe({ route, status }, seconds);
  }

  async render(): Promise<string> {
    return [await this.registry.metrics(), await processMetrics().metrics()].join('\n');
  }

  private gauge(name: string, help: string, read: () => number): void {
    new Gauge({
      name: `gatehouse_${name}`,
      help,
      registers: [this.registry],
      collect() {
        this.set(read());
      },
    });
  }

  /** Counted elsewhere in plain numbers, and read only when asked for. */
  private counter(name: string, help: string, labelNames: string[], read: () => Sample[]): void {
    new Counter({
      name: `gatehouse_${name}_total`,
      help,
      labelNames,
      registers: [this.registry],
      collect() {
        this.reset();
        for (const [labels, count] of read()) this.labels(...labels).inc(count);
      },
    });
  }
}
