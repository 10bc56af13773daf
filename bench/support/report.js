import { Missing } from './processes.js';
import { median } from './rounds.js';

const show = (number) => number.toLocaleString('en', { maximumSignificantDigits: 3 });

/** Prints figures as they come, and the targets together at the end. */
export class Report {
  #targets = [];
  #skipped = new Set();

  /** What `work` gives, or undefined if it needs something that is not installed. */
  async unlessMissing(work) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof Missing)) throw error;
      console.log(`Skipped for want of ${error.message}`);
      this.#skipped.add(error.message);
    }
  }

  /** Takes the figures of all rounds by contender, and gives their medians. */
  figures(title, figures) {
    console.log(title);
    for (const [name, all] of Object.entries(figures)) {
      const spread = all.length > 1 ? `  (${show(Math.min(...all))} to ${show(Math.max(...all))})` : '';
      console.log(`  ${name.padEnd(56)}${show(median(all)).padStart(10)}${spread}`);
    }
    return Object.fromEntries(Object.entries(figures).map(([name, all]) => [name, median(all)]));
  }

  atLeast(title, result, target) {
    this.#judge(title, result, `at least ${show(target)}`, result >= target);
  }

  atMost(title, result, target) {
    this.#judge(title, result, `at most ${show(target)}`, result <= target);
  }

  summarise() {
    console.log(`\n== targets\n${this.#targets.join('\n')}`);
    for (const name of this.#skipped) console.log(`Skipped for want of ${name}`);
  }

  #judge(title, result, target, isMet) {
    const [figure, verdict] = Number.isFinite(result) ? [show(result), isMet ? 'met' : 'MISSED'] : ['', 'not measured'];
    this.#targets.push(`${title.padEnd(72)}${figure.padStart(8)}  ${target.padEnd(16)}${verdict}`);
  }
}
