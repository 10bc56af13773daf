import { jest } from '@jest/globals';
import { PeriodicTask } from '../../src/system/periodic-task.js';

beforeEach(() => void jest.useFakeTimers());
afterEach(() => void jest.useRealTimers());

test('runs never overlap, and a stop waits for the one under way and prevents the next', async () => {
  const endings = [];
  const task = new PeriodicTask(() => new Promise((end) => endings.push(end))).every(100);
  await jest.advanceTimersByTimeAsync(1000);
  void task.run();
  expect(endings).toHaveLength(1);

  endings[0]();
  await jest.advanceTimersByTimeAsync(100);
  expect(endings).toHaveLength(2);

  const stopped = jest.fn();
  void task.stop().then(stopped);
  await jest.advanceTimersByTimeAsync(1000);
  expect(stopped).not.toHaveBeenCalled();
  endings[1]();
  await jest.advanceTimersByTimeAsync(1000);
  expect(stopped).toHaveBeenCalled();
  expect(endings).toHaveLength(2);
});

test('only the first of consecutive failures is reported', async () => {
  const outcomes = ['first', 'second', undefined, 'third'];
  const reported = [];
  const work = () => {
    const failure = outcomes.shift();
    if (failure) throw new Error(failure);
  };
  const task = new PeriodicTask(work, (error: Error) => reported.push(error.message)).every(100);
  await jest.advanceTimersByTimeAsync(400);
  await task.stop();
  expect(reported).toEqual(['first', 'third']);
});
