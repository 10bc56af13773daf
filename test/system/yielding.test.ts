import { WorkQueue } from '../../src/system/work-queue.js';
import { forEachInSlices, inSlices, mustYield, nextSlice } from '../../src/system/yielding.js';
import { turnCounter } from '../support/turns.js';

function useUpSlice() {
  while (!mustYield());
}

test('all long work shares one slice in each turn, and takes turns in it', async () => {
  const counter = turnCounter();
  const steps = [];
  const work = async (name) => {
    await nextSlice();
    await forEachInSlices([1, 2, 3], () => {
      steps.push({ name, turn: counter.turn });
      useUpSlice();
    });
  };
  await Promise.all(['a', 'b'].map(work)).finally(counter.stop);
  expect(steps.map(({ name }) => name).join('')).toBe('ababab');
  expect(new Set(steps.map(({ turn }) => turn)).size).toBe(6);
});

test('work that fails holds up no other', async () => {
  function* work(outcome) {
    yield useUpSlice();
    return outcome();
  }
  const fail = () => JSON.parse('{');
  const results = await Promise.allSettled([inSlices(work(fail)), inSlices(work(() => 7))]);
  expect(results).toMatchObject([{ status: 'rejected' }, { value: 7 }]);
});

test("a request's many steps keep their order, and other work does not wait for all of them", async () => {
  const queue = new WorkQueue();
  const done = [];
  const step = (name) => {
    done.push(name);
    useUpSlice();
  };
  const steps = [1, 2, 3].map((name) => queue.enqueue(name).then(step));
  await Promise.all([...steps, nextSlice().then(() => step('other')), queue.emptied]);
  expect(done).toEqual([1, 'other', 2, 3]);
  expect(queue.emptied).toBeUndefined();
});
