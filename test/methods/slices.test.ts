import { expect, test } from 'vitest';
import { dispatch } from '../../dist/cluster/collectives.js';
import { ReferenceEngine } from '../../dist/engine/backends/reference/reference-engine.js';
import { spinSystemOf } from '../../dist/engine/system.js';
import { buildModel } from '../../dist/model/build.js';
import { jobFrom } from '../support/in-process.js';

// The job sizes a slice by the flips that it is promised, at the speed of those that were reported.
test.each([
  { name: 'quench', betas: [1], replicas: 2 },
  { name: 'simulated-tempering', betas: [0.5, 1], exchange_every: 2 },
])('with three moves in a sweep, $name reports the flips that it promised', async (method) => {
  const moves = ['metropolis', 'heat-bath', 'metropolis'];
  const job = jobFrom({
    model: { shape: [3, 3], couplings: 'bimodal' },
    method: { ...method, moves, sweeps: 128 },
  });
  const model = buildModel(job);
  const engine = new ReferenceEngine(spinSystemOf(model));
  const rank = job.method.rankHalf(engine, model, { rank: 0, size: 1 });
  const call = async (name, request) => [await dispatch([rank], name, request(0))];
  const [promised, reported] = [[], []];
  await job.method.coordinatorHalf(job, model, { size: 1, call }).run({
    slice: (left, flips) => promised.push(left * flips) && left,
    pause: async (flips) => reported.push(flips),
  });
  expect(reported.length).toBeGreaterThan(0);
  expect(promised).toEqual(reported);
});
