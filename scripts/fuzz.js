// Feeds mutated input to the readers that face the outside, and fails on a crash, a hang or a broken promise.
// node scripts/fuzz.js [--seed N] [--cases N] [--from N] [READER…]
import { parseArgs } from 'node:util';
import { Worker } from 'node:worker_threads';

const HEAP_MB = 256;
/** Of processor time, so that a busy machine does not look like a hang. */
const HANG_SECONDS = 5;

const { values, positionals: readers } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: 'string', default: String(Date.now() % 1e6) },
    cases: { type: 'string', default: '200000' },
    from: { type: 'string', default: '0' },
  },
});
const [seed, cases, from] = [values.seed, values.cases, values.from].map(Number);
if (![seed, cases, from].every((number) => Number.isInteger(number) && number >= 0)) {
  console.error('--seed, --cases and --from take whole numbers');
  process.exit(2);
}

// The worker writes the number of its case here, since one that hangs can send nothing.
const current = new Int32Array(new SharedArrayBuffer(4));
const worker = new Worker(new URL('fuzz/worker.js', import.meta.url), {
  workerData: { seed, cases, from, readers, current },
  resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
});
let reader;

function fail(problem) {
  console.error(problem);
  if (reader) console.error(`To repeat: node scripts/fuzz.js --seed ${seed} --from ${current[0]} --cases 1 ${reader}`);
  process.exit(1);
}

let watched = {};
const watchdog = setInterval(() => {
  const place = `${reader} ${Atomics.load(current, 0)}`;
  const seconds = process.cpuUsage().user / 1e6;
  if (!reader || place !== watched.place) watched = { place, seconds };
  else if (seconds - watched.seconds > HANG_SECONDS) fail(`The ${reader} reader hangs`);
}, 250);

console.log(`Seed ${seed}`);
worker.on('message', ({ starting, accepted, refused }) => {
  if (starting) reader = starting;
  else console.log(`${reader}: ${accepted} accepted, ${refused} refused`);
});
worker.on('error', fail);
worker.on('exit', (code) => (code === 0 ? clearInterval(watchdog) : fail('A reader never gave its answer')));
