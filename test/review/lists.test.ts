import { Budget } from '../../src/admin/reading/budget.js';
import { fetchedCollection } from '../../src/review/lists.js';
import { inSlices } from '../../src/system/yielding.js';

test('a page is filled up when objects have gone since the list was made', async () => {
  const items = [...'abcde'].map((nameKey, place) => ({ id: place + 1, nameKey }));
  const surviving = async (wanted) => wanted.filter(({ nameKey }) => nameKey !== 'b').reverse();
  const list = fetchedCollection(
    'name',
    async () => items,
    surviving,
    new Budget({ rangeObjects: 10, answerObjects: 10 }),
  );
  const { nodes, pageInfo } = await list.page({ first: 2 });
  expect([nodes.map(({ nameKey }) => nameKey), pageInfo.hasNextPage]).toEqual([['a', 'c'], true]);
  expect(await list.byNames(['B', 'E'])).toEqual([null, items[4]]);
});

test('a long computation lets the event loop turn', async () => {
  let turned = false;
  function* untilTheLoopTurns() {
    setImmediate(() => (turned = true));
    while (!turned) yield;
    return 'done';
  }
  expect(await inSlices(untilTheLoopTurns())).toBe('done');
});
