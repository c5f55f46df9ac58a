// The parts of the result files that ranks write: what they leave behind, and what they send.

import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { encode } from '../../dist/base/codec.js';
import { PARCEL_BYTES } from '../../dist/cluster/collectives.js';
import { until, workspace } from '../support/cli.js';
import { runInProcess } from '../support/in-process.js';

const space = workspace();
const GLASS = { shape: [4, 4], couplings: 'bimodal' };
const method = { name: 'canonical', betas: [0.2, 0.5, 1], sweeps: 8, measure_every: 1 };

const partsIn = (out) =>
  space.exists(out)
    ? readdirSync(space.path(out)).filter((name) => /\.(npy|csv)\.draft-/.test(name))
    : [];
const isWriting = (out) => partsIn(out).some((name) => name.startsWith('series'));

space.write('many.toml', {
  seed: 1,
  model: { ...GLASS, samples: 3000 },
  method: { ...method, detail: 'totals' },
});

test('a rank that is lost while the results are written leaves no part behind', async () => {
  const job = space.start(['run', 'many.toml', '--out', 'lost', '--ranks', 2]);
  await until(() => isWriting('lost'));
  process.kill(space.json('lost', 'run.json').ranks[0].pid, 'SIGKILL');
  const { status, stderr } = await job.ended;
  expect(stderr).toMatch(/lost rank 0/);
  expect(status, stderr).toBe(0);
  expect(partsIn('lost')).toEqual([]);
});

test("a rank's sums for the averages travel in parcels", async () => {
  let largest = 0;
  const spy = (name, replies) => {
    // Here the tables travel in the reply too, which they do not in a real job.
    for (const reply of name === 'cells' ? [] : replies)
      largest = Math.max(largest, encode(reply?.written ? { ...reply, written: 0 } : reply).length);
  };
  const betas = { from: 0.1, to: 1, count: 50 };
  const model = { ...GLASS, samples: 256 };
  await runInProcess({ seed: 1, model, method: { ...method, betas, detail: 'minimal' } }, { spy });
  expect(largest).toBeLessThan(1.1 * PARCEL_BYTES);
});
