import { expect, test } from 'vitest';
import { GroupedSums } from '../../dist/stats/grouped-sums.js';

/** Of very different sizes, so that any other order of adding shows. */
const itemOf = (k) => [Math.sin(k) * 10 ** (k % 9), 1 / (k + 1)];

function sumsOf(items, from, to) {
  const sums = new GroupedSums(items, from);
  for (let k = from; k < to; k++) sums.add(itemOf(k));
  return sums;
}

test.each([
  [7, [0, 2, 3, 7]],
  [2000, [0, 1, 3, 259, 500, 737, 1003, 1004, 1290, 1556, 1821, 2000]],
])('%d items give the same bits in parts as in one piece', (items, cuts) => {
  const joined = new GroupedSums(items);
  for (let k = 1; k < cuts.length; k++) joined.join(sumsOf(items, cuts[k - 1], cuts[k]).part());
  expect(joined.groups).toHaveLength(Math.min(items, 256));
  expect(joined.groups).toEqual(sumsOf(items, 0, items).groups);
});
