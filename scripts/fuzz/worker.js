import { inspect } from 'node:util';
import { parentPort, workerData } from 'node:worker_threads';
import { GatehouseError } from '../../dist/src/model/errors.js';
import { mutate, randomFor } from './mutate.js';
import { READERS } from './readers.js';

const { seed, cases, from, readers, current } = workerData;

for (const name of readers.length > 0 ? readers : Object.keys(READERS)) {
  if (!Object.hasOwn(READERS, name)) throw `There is no reader ${name}; choose from ${Object.keys(READERS).join(', ')}`;
  const { samples, words, read } = READERS[name];
  const tally = { accepted: 0, refused: 0 };
  parentPort.postMessage({ starting: name });
  for (let number = from; number < from + cases; number++) {
    Atomics.store(current, 0, number);
    const random = randomFor(`${seed} ${name} ${number}`);
    const input = mutate(Buffer.from(random.pick(samples)), words, random);
    try {
      tally[(await read(input, random)) ? 'accepted' : 'refused']++;
    } catch (error) {
      if (!(error instanceof GatehouseError)) {
        throw `The ${name} reader failed on ${inspect(input.toString(), { maxStringLength: 2000 })}\n${inspect(error)}`;
      }
      tally.refused++;
    }
  }
  parentPort.postMessage(tally);
}
