const SECONDS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 2.5, 10, Infinity];
const NAME = 'gatehouse_http_request_duration_seconds';

interface Series {
  sum: number;
  /** The requests that fit each bound and no lower one. */
  counts: number[];
}

/** A Prometheus histogram. prom-client's own checks and hashes the labels of every request, which shows in the rate. */
export class RequestTimes {
  private readonly byRoute = new Map<string, Map<number, Series>>();

  observe(route: string, status: number, seconds: number): void {
    let byStatus = this.byRoute.get(route);
    if (!byStatus) this.byRoute.set(route, (byStatus = new Map<number, Series>()));
    let series = byStatus.get(status);
    if (!series) byStatus.set(status, (series = { sum: 0, counts: SECONDS.map(() => 0) }));
    const bucket = SECONDS.findIndex((bound) => seconds <= bound);
    series.counts[bucket] = (series.counts[bucket] ?? 0) + 1;
    series.sum += seconds;
  }

  render(): string {
    const lines = [
      `# HELP ${NAME} Time from the head of a request to the end of its answer.`,
      `# TYPE ${NAME} histogram`,
    ];
    for (const [route, byStatus] of this.byRoute) {
      for (const [status, { sum, counts }] of byStatus) {
        const labels = `route=${JSON.stringify(route)},status="${status}"`;
        let total = 0;
        SECONDS.forEach((bound, bucket) => {
          total += counts[bucket] ?? 0;
          lines.push(`${NAME}_bucket{le="${bound === Infinity ? '+Inf' : bound}",${labels}} ${total}`);
        });
        lines.push(`${NAME}_sum{${labels}} ${sum}`, `${NAME}_count{${labels}} ${total}`);
      }
    }
    return `${lines.join('\n')}\n`;
  }
}
