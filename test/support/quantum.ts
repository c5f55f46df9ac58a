import { expect } from 'vitest';
import { exactQuantum } from './exact-quantum.js';
import { expectRows } from './expectations.js';
import { runInProcess } from './in-process.js';

export function jobWith(keys, method) {
  const model = { kind: 'heisenberg-quantum', ...keys };
  return { seed: 1, model, method: { name: 'canonical', ...method } };
}

export async function expectExactAverages(model, copies) {
  const method = { betas: [0, 0.5, 1.5, 4], sweeps: 10_100, warmup: 100, copies, measure_every: 1 };
  const { temperatures } = await runInProcess(jobWith(model, method));
  expect(temperatures).toHaveLength(4);
  expectRows(temperatures, exactQuantum(model), {
    energy_per_spin: 0.003,
    specific_heat: 0.04,
    uniform_susceptibility: 0.001,
    staggered_structure_factor: 0.002,
  });
  for (const row of temperatures) expect(row.log_z ?? row.log_z_difference).toBeUndefined();
}
