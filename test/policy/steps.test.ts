import { sorted } from '../../src/policy/steps.js';
import { finish } from './facts.js';

test('a long sort is right, is stable and stops on the way', () => {
  const items = Array.from({ length: 5003 }, (_, place) => ({ place, key: (place * 7919) % 1009 }));
  const byKey = (a, b) => a.key - b.key;
  let stops = 0;
  expect(finish(sorted(items, byKey), () => stops++)).toEqual(items.toSorted(byKey));
  expect(stops).toBeGreaterThan(10);
});
