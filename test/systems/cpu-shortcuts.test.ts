// The cpu back end's faster ways leave a few decisions in a million to the exact rule. The reference
// is too slow to meet many of those, so here they are held to the plain kernels, which the engine
// suite holds to the reference.

import { describe, expect, test } from 'vitest';
import { counting } from '../../dist/base/arrays.js';
import { range } from '../../dist/base/math.js';
import { shortcutsOf } from '../../dist/engine/backends/cpu/builds.js';
import { CpuEngine } from '../../dist/engine/backends/cpu/cpu-engine.js';
import { ReferenceEngine } from '../../dist/engine/backends/reference/reference-engine.js';
import { NO_GUESTS, slotCount } from '../../dist/engine/engine.js';
import { passesOf } from '../../dist/engine/moves/moves.js';
import { supportedSets } from '../../dist/engine/native/instruction-sets.js';
import { spinSystemOf } from '../../dist/engine/system.js';
import { sha256 } from '../../dist/store/files.js';
import { fail, modelFrom } from '../support/in-process.js';
import { fromText } from '../support/models.js';

const METROPOLIS = [{ name: 'metropolis', every: 1 }];
const SETS = supportedSets().filter(({ name }) => name !== 'generic');
const NARROWEST = SETS[SETS.length - 1];
const BETAS = [0, 0.05, 0.4, 0.9, 2, 6, 20, 300];

const population = (count, ladder?) => [{ sample: 0, key: [1, 2], first: 3, count, ladder }];
const ladders = (samples, rungs, copies) =>
  range(samples).map((sample) => ({
    sample,
    key: [3, 4],
    first: sample * rungs * copies,
    count: rungs * copies,
    ladder: { rung: 0, copies },
  }));

/** Returns a hash of the rows after each list of βs. */
async function trajectory(system, instructionSet, threads, segments, schedule) {
  const engine = new CpuEngine(system, { threads, instructionSet, warn: fail });
  const slots = counting(0, slotCount(segments));
  const hashes = [];
  engine.place(segments);
  await engine.randomise();
  for (const [step, betas] of schedule.entries()) {
    await engine.sweep({ betas, ...passesOf(METROPOLIS, 5 * step, 5) });
    engine.shuffle(segments, slots.toReversed(), NO_GUESTS);
    hashes.push(sha256(new Uint8Array(engine.read(slots).buffer)));
  }
  engine.close();
  return hashes;
}

describe.each([
  ['tabled', 'a cube', { shape: [4, 4, 6] }],
  ['tabled', 'a cube in a field', { shape: [4, 4, 5], field: 0.4 }],
  ['rounded', 'four dimensions', { shape: [3, 3, 3, 4] }],
  ['rounded', 'ladders of whole words', { shape: [4, 4, 6] }, 32, ladders(400, 16, 2)],
  ['rounded', 'long ladders of single slots', { shape: [9, 9] }, 1, ladders(300, 37, 1)],
])('%s Gaussian bonds on %s', (way, _, lattice, share, segments = population(12_000)) => {
  const system = spinSystemOf(modelFrom({ ...lattice, couplings: 'gaussian' }), share);
  const schedule = BETAS.map((beta) => range(37).map((rung) => beta / (1 + rung / 10)));
  let expected;
  test.each(SETS.filter(({ lanes }) => lanes > 4))('are exact on $name', async (set) => {
    expect(shortcutsOf(system, set.lanes)[way]).toBe(true);
    expect(shortcutsOf(system, NARROWEST.lanes)[way]).toBe(false);
    expected ??= await trajectory(system, NARROWEST, 1, segments, schedule);
    expect(await trajectory(system, set, 3, segments, schedule)).toEqual(expected);
  });
});

describe.each([0, 0.3])('±J bonds in a field of %d', (field) => {
  const system = spinSystemOf(modelFrom({ shape: [4, 4, 6], couplings: 'bimodal', field }));
  const schedule = BETAS.map((beta) => Array(20_000).fill(beta));
  test.each(SETS.filter(({ lanes }) => lanes < 16))(
    'flip at one β as on many equal rungs, on $name',
    async (set) => {
      expect(shortcutsOf(system, set.lanes).oneBeta).toBe(true);
      expect(await trajectory(system, set, 1, population(20_000), schedule)).toEqual(
        await trajectory(system, set, 1, population(20_000, { rung: 0, copies: 1 }), schedule),
      );
    },
  );
});

test('a tile does not take the kept rules of another ladder, or of the last call', async () => {
  const system = spinSystemOf(modelFrom({ shape: [2, 2, 4], couplings: 'bimodal' }), 1);
  const rows = [];
  for (const engine of [
    new ReferenceEngine(system),
    new CpuEngine(system, { threads: 1, warn: fail }),
  ]) {
    // A ladder has 511 slots, so two tiles start on rung 0, in different copies.
    engine.place(ladders(3, 73, 7));
    await engine.randomise();
    for (const [step, top] of [1, 1, 2].entries()) {
      const betas = range(73).map((rung) => (top * rung) / 73);
      await engine.sweep({ betas, ...passesOf(METROPOLIS, step, 1) });
    }
    rows.push(engine.read(counting(0, engine.slots)));
    engine.close();
  }
  expect(rows[1]).toEqual(rows[0]);
});

test('a cluster with more turns than a tile has pairs is swapped whole', async () => {
  // A chain that goes back and forth through the sites' numbers: 1, 101, 2, 102 and so on.
  const bonds = range(100).flatMap((k) => [`${k + 1} ${k + 101} 1`, `${k + 101} ${k + 2} -1`]);
  const system = spinSystemOf(fromText(bonds.slice(0, -1).join('\n')));
  const engine = new CpuEngine(system, { threads: 1, warn: fail });
  const slots = counting(0, 60);
  engine.place(population(60));
  await engine.randomise();
  const rows = engine.read(slots.map((slot) => slot & ~1));
  const allSites = (word) => (word === 6 ? 0xff : -1);
  const opposed = (parity) =>
    rows.map((bits, k) => (Math.floor(k / 7) % 2 === parity ? bits ^ allSites(k % 7) : bits));
  engine.write(0, opposed(1));
  engine.swapClusters(slots, new Float64Array(30).fill(0.01));
  expect(engine.read(slots)).toEqual(opposed(0));
  engine.close();
});
