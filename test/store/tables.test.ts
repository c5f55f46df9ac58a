import { mkdirSync, readdirSync, readFileSync, truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { draftOf } from '../../dist/store/files.js';
import { writeResults } from '../../dist/store/results.js';
import { runDirectory } from '../../dist/store/run-directory.js';
import { partWriter } from '../../dist/store/tables.js';
import { workspace } from '../support/cli.js';

const space = workspace();

async function addSample(tables, sample) {
  await tables.sampleRow({ sample, x: { mean: sample / 2, error: NaN } });
  await tables.append('series', Uint8Array.of(sample));
}

/** Two ranks write samples 0 and 2, and the coordinator sample 1. */
function publish(name, { meddle = () => undefined, guard = () => undefined } = {}) {
  const directory = runDirectory(space.path(name));
  mkdirSync(directory.root);
  const produce = async (tables) => {
    const write = (sample) =>
      partWriter(directory)(tables.namePart(), (own) => addSample(own, sample));
    const [first, last] = await Promise.all([write(0), write(2)]);
    meddle(draftOf(directory.samples, last.name));
    await tables.join(first);
    await addSample(tables, 1);
    await tables.join(last);
    return { temperatures: [] };
  };
  return { directory, done: writeResults(directory, produce, guard) };
}

test("ranks' parts are joined in order, under one header", async () => {
  const { directory, done } = publish('whole');
  await done;
  expect(readFileSync(directory.samples, 'utf8')).toBe('sample,x,x_error\n0,0,\n1,0.5,\n2,1,\n');
  expect([...readFileSync(directory.series)]).toEqual([0, 1, 2]);
  expect(readdirSync(directory.root).filter((name) => name.includes('draft'))).toEqual([]);
});

const takenOver = () => {
  throw new Error('taken over');
};

test.each([
  ['a part that was cut short', { meddle: (path) => truncateSync(path, 3) }, /is not whole/],
  ['a stale epoch', { guard: takenOver }, /taken over/],
])('%s publishes nothing, and leaves no draft', async (name, faults, message) => {
  const { directory, done } = publish(name, faults);
  await expect(done).rejects.toThrow(message);
  expect(readdirSync(directory.root)).toEqual([]);
});
