// Every back end against the reference, bit for bit, and the reference against plain arithmetic.

import { describe, expect, test } from 'vitest';
import { CpuEngine } from '../../dist/engine/backends/cpu/cpu-engine.js';
import { passesOf } from '../../dist/engine/moves/moves.js';
import { ReferenceEngine } from '../../dist/engine/backends/reference/reference-engine.js';
import { rowOfSpins, spinsOfRow } from '../../dist/engine/rows.js';
import { spinSystemOf } from '../../dist/engine/system.js';
import { energyOf } from '../../dist/model/model.js';
import { engineSuite } from '../support/engine-suite.js';
import { expectAgreement, meanAndError } from '../support/expectations.js';
import { fail, modelFrom } from '../support/in-process.js';
import { CASES, fromText } from '../support/models.js';

const METROPOLIS = [{ name: 'metropolis', every: 1 }];

engineSuite('quick');

describe.each(Object.entries(CASES).filter(([, [, , share]]) => !share))(
  '%s',
  (_, [model, kernel]) => {
    const system = spinSystemOf(model);

    test(`takes the ${kernel} kernel`, () => expect(system.kernel).toBe(kernel));

    test('the reference measures what is in its rows', async () => {
      const engine = new ReferenceEngine(system);
      engine.place([{ sample: 0, key: [1, 2], first: 0, count: 2 }]);
      await engine.randomise();
      const [a, b] = [0, 1].map((slot) =>
        spinsOfRow(engine.read(Uint32Array.of(slot)), model.sites),
      );
      const rounding = (system.unit * model.ends.length) / 4;
      expect(Math.abs(engine.energies[0] - energyOf(model, 0, a))).toBeLessThan(
        model.commonSize ? 1e-9 : rounding,
      );
      expect(engine.magnetizations[0]).toBe(a.reduce((x, y) => x + y));
      expect(engine.overlaps(Uint32Array.of(0, 2), rowOfSpins(b)).spin.read()[0]).toBe(
        a.reduce((q, s, k) => q + s * b[k], 0),
      );
    });
  },
);

describe('moves', () => {
  /** Sweeps many copies of one state, and returns their rows. */
  async function evolve(
    model,
    spins,
    { beta, count: sweeps, moves = METROPOLIS },
    count = 200_000,
  ) {
    const engine = new CpuEngine(spinSystemOf(model), { threads: 1, warn: fail });
    engine.place([{ sample: 0, key: [9, 9], first: 0, count }]);
    engine.write(0, new Uint32Array(count).fill(rowOfSpins(Int8Array.from(spins))[0]));
    await engine.sweep({ betas: [beta], ...passesOf(moves, 0, sweeps) });
    const [rows, energies] = [
      engine.read(Uint32Array.from(engine.energies.keys())),
      engine.energies,
    ];
    engine.close();
    return { rows: [...rows], energies: [...energies] };
  }
  const ring = modelFrom({ shape: [8], couplings: 'ferromagnetic' });

  test('Metropolis leaves the cycle that traps it on a ring in checkerboard order', async () => {
    const { energies } = await evolve(
      ring,
      [1, 1, -1, -1, 1, 1, -1, -1],
      { beta: 0.5, count: 300 },
      20_000,
    );
    const t = Math.tanh(0.5);
    expectAgreement(meanAndError(energies), (-8 * (t + t ** 7)) / (1 + t ** 8), 0.02);
  });

  test('Metropolis mixes at β = 0', async () => {
    const { energies } = await evolve(
      ring,
      [1, 1, 1, 1, 1, 1, 1, 1],
      { beta: 0, count: 50 },
      20_000,
    );
    expectAgreement(meanAndError(energies), 0, 0.021);
  });

  // Chances below 2⁻¹⁶ rest wholly on the bits that are drawn only after a tie.
  test.each([
    ['sliced', 1, 5.7],
    ['vector', 1 + 2 ** -20, 5.7],
  ])('the %s kernel makes rare flips at their exact rate', async (kernel, last, beta) => {
    const model = fromText(
      Array.from({ length: 32 }, (_, k) => `${k} ${k} ${k < 31 ? 1 : last}`).join('\n'),
    );
    expect(spinSystemOf(model).kernel).toBe(kernel);
    const { rows } = await evolve(model, Array(32).fill(1), { beta, count: 1 }, 2_000_000);
    const flips = rows.filter(Boolean).length;
    const expected = rows.length * (1 - (1 - 0.9375 * Math.exp(-2 * beta)) ** 32);
    expect(expected).toBeGreaterThan(600);
    expect(Math.abs(flips - expected)).toBeLessThan(4 * Math.sqrt(expected));
  });

  test.each([1, 1.5])(
    'no two slots of a word share their random numbers (field %d)',
    async (field) => {
      const model = fromText(`0 0 ${field}\n1 1 1`);
      const moves = [{ name: 'heat-bath', every: 1 }];
      const { rows } = await evolve(model, [1, 1], { beta: 0, count: 1, moves });
      for (const distance of [1, 2, 16, 32, 512]) {
        const equal = rows.slice(distance).map((row, k) => Number(row === rows[k]));
        expectAgreement(meanAndError(equal), 0.25, 0.001, `distance ${distance}`);
      }
    },
  );
});
