// A user's program. package.test.ts compiles it against the installed package, and runs it.

import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { Failure, InputError, readResults, resume, run, solve } from 'lehr';
import type { Config, Estimate, Progress, Solution } from 'lehr';

const handlers = () =>
  process.eventNames().map((name) => [name, process.listenerCount(name as 'exit')]);
const before = handlers();
const stored = (path: string) => readFileSync(path, 'utf8');
const config: Config = {
  seed: 3,
  model: { shape: [6, 6, 6], couplings: 'bimodal' },
  method: { name: 'population-annealing', replicas: 1000, betas: { from: 0, to: 1, count: 11 } },
};

// Stopped by its signal, and resumed on other ranks, a job gives the bytes of a whole one.
const stop = new AbortController();
const seen: Progress[] = [];
const stopped = await run(config, {
  out: 'parts',
  signal: stop.signal,
  onProgress(progress) {
    assert.deepEqual(handlers(), before);
    if (seen.push(progress) === 3) stop.abort();
  },
});
assert.equal(stopped.state, 'stopped');
assert.equal(stopped.results?.complete, false);
assert.ok(seen.length === 3 && seen[0].progress < seen[2].progress && seen[2].progress < 1);

// So does one whose callback throws.
const mine = new Error('mine');
const onProgress = () => {
  throw mine;
};
await assert.rejects(resume('parts', { onProgress }), (error) => error === mine);

const openFiles = readdirSync('/proc/self/fd').length;
const messages: string[] = [];
const began = performance.now();
const [whole, resumed] = await Promise.all([
  run(config, { out: 'whole', ranks: 1 }),
  resume('parts', { ranks: 2, onMessage: ({ text }) => messages.push(text) }),
]);
const { timings } = JSON.parse(stored('whole/run.json'));
assert.ok(timings.wall_seconds <= (performance.now() - began) / 1000, 'it times the job alone');
assert.ok(whole.state === 'finished' && resumed.state === 'finished');
assert.equal(stored('parts/results.json'), stored('whole/results.json'));
assert.match(messages.join('\n'), /2 ranks on cpu[^]*resuming from the checkpoint at [1-9]/);

const [hottest] = (await readResults('whole')).temperatures;
const logZ: Estimate | undefined = hottest.log_z;
assert.equal(logZ?.mean, 216 * Math.LN2);
assert.equal(hottest.temperature, Infinity);
assert.equal(hottest.free_energy_per_spin?.mean, NaN);
assert.deepEqual(await run(config, { out: 'whole' }), whole);

const graph = 'node_modules/lehr/configs/petersen.txt';
const cut: Solution = await solve(graph, { as: 'maxcut', ranks: 1, seed: 1, time: '1m' });
assert.deepEqual([cut.objective, cut.stopped_by], [12, 'confirmed']);
assert.equal(Object.keys(cut.state).length, 10);

const refusals: [() => Promise<unknown>, RegExp][] = [
  [() => run(config, { out: 'whole', set: ['method.replicas=99'] }), /holds another job/],
  [
    () => run({ ...config, model: { shap: [4] } }, { out: 'x' }),
    /model.shap.*Did you mean "shape"/,
  ],
  [() => run('none.toml', { out: 'x' }), /none.toml: cannot read/],
  [() => run(config, { out: 'x', ranks: 0 }), /options.ranks is 0, but must be/],
  // @ts-expect-error: no such option
  [() => run(config, { out: 'x', rank: 1 }), /Did you mean "ranks"/],
  // @ts-expect-error: no folder
  [() => run(config), /options is missing/],
  // @ts-expect-error: no such kind
  [() => solve(graph, { as: 'cut' }), /options.as is "cut"/],
  [() => solve(graph), /options\.as/],
  [() => resume('x'), /not a run directory/],
  [() => readResults('x'), /not a run directory/],
];
for (const [call, pattern] of refusals)
  await assert.rejects(call, (error) => error instanceof InputError && pattern.test(error.message));
assert.equal(config.method.replicas, 1000);

// A rank that cannot even start says why on its standard error, which is not ours.
process.env.NODE_OPTIONS = '--no-such-flag';
await assert.rejects(
  run(config, { out: 'broken', ranks: 1, onMessage: ({ text }) => messages.push(text) }),
  Failure,
);
assert.match(messages.join('\n'), /a rank wrote: .*--no-such-flag/);

await new Promise((resolve) => setTimeout(resolve, 200));
assert.ok(readdirSync('/proc/self/fd').length <= openFiles, 'it closes its files');
assert.deepEqual(handlers(), before);
console.log('the end');
