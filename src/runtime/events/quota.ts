import type { Instant } from '../../model/instants.js';

/** One user or address may use this share of the rate, so that its flood leaves room for the events of others. */
const SHARE_OF_ONE_SOURCE = 0.1;

/** Admits so many events a second. */
export class EventQuota {
  private readonly perSource: number;
  private readonly bySource = new Map<unknown, number>();
  private second = 0;
  private admitted = 0;

  constructor(private readonly perSecond: number) {
    this.perSource = Math.ceil(perSecond * SHARE_OF_ONE_SOURCE);
  }

  admits(source: unknown, now: Instant): boolean {
    const second = Math.floor(now / 1000);
    if (second !== this.second) {
      this.second = second;
      this.admitted = 0;
      this.bySource.clear();
    }
    const ofSource = this.bySource.get(source) ?? 0;
    if (this.admitted >= this.perSecond || ofSource >= this.perSource) return false;
    this.admitted++;
    this.bySource.set(source, ofSource + 1);
    return true;
  }
}
