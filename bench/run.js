// Runs the parts of the benchmark, and sets each result against its target. docs/performance.md has the method.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, loadavg, tmpdir, totalmem } from 'node:os';
import { join, resolve } from 'node:path';
import { Argument, InvalidArgumentError, program } from 'commander';
import { stopAll } from './support/processes.js';
import { Report } from './support/report.js';
import { Stores } from './support/stores.js';

// The last two fill this process's heap, which would disturb the timing of the others.
const PARTS = [
  'nginx',
  'direct',
  'denials',
  'commands',
  'ranges',
  'lists',
  'review',
  'console',
  'stalls',
  'propagation',
  'decisions',
  'scale',
];

function positive(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Expected a whole number above 0.');
  return Number(text);
}

program
  .name('npm run bench --')
  .addArgument(new Argument('[part...]', 'the parts to run (default: all)').choices(PARTS))
  .option('--users <number>', 'the size of the organisation; `scale` adds a tenth and ten times it', positive, 100_000)
  .option('--rounds <number>', 'how often each contender is measured', positive, 11)
  .option('--seconds <number>', 'the length of a round', positive, 1)
  .option('--stores <directory>', 'keep the imported stores here, and use those that are there')
  .option('--only <pattern>', 'for `stalls`: only the rows whose names match', (text) => new RegExp(text, 'i'))
  .option('--postgres', 'for `lists` and `stalls`: use PostgreSQL as the store')
  .parse();

const options = program.opts();
const scratch = mkdtempSync(join(tmpdir(), 'gatehouse-bench-'));
const stores = new Stores(resolve(options.stores ?? scratch));
const report = new Report();

async function cleanUp() {
  await stopAll();
  rmSync(scratch, { recursive: true, force: true });
}
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => cleanUp().then(() => process.exit(1)));

const machine = `${availableParallelism()} cores (${cpus()[0].model}), ${Math.round(totalmem() / 2 ** 30)} GB`;
console.log(`Node ${process.version}, ${machine}, load ${loadavg()[0].toFixed(1)}, ${options.users} users`);
try {
  for (const name of PARTS.filter((part) => program.args.length === 0 || program.args.includes(part))) {
    console.log(`\n== ${name}`);
    const directory = join(scratch, name);
    mkdirSync(directory);
    const { run } = await import(`./parts/${name}.js`);
    await report.unlessMissing(() => run({ ...options, directory, stores, report }));
    await stopAll();
  }
  report.summarise();
  await cleanUp();
} catch (error) {
  await stopAll();
  console.error(`The logs and stores are left in ${scratch}`);
  throw error;
}
