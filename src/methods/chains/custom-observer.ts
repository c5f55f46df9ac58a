import { range } from '../../base/math.js';
import type { CustomEngine } from '../../engine/backends/custom-engine.js';
import type { Passes } from '../../engine/engine.js';
import type { Chains } from './chains.js';
import type { Observer } from './observer.js';
import { measuredColumns } from './record.js';

/** Enters what a custom model measures. */
export class CustomObserver implements Observer {
  readonly tallies = { width: 0, sums: new Float64Array(0) };

  constructor(
    private readonly chains: Chains,
    private readonly engine: CustomEngine,
  ) {}

  sweep(passes: Passes): Promise<void> {
    return this.engine.sweep(passes);
  }

  async measure(step: number): Promise<void> {
    const { plan, recorder, lagged } = this.chains;
    const { energies, model } = this.engine;
    // Only the energy is followed through the warm-up.
    if (step < plan.warmupSteps) return recorder.measure(step, energies, 0);

    const values = await this.engine.measure();
    const width = model.measured.length;
    recorder.measure(step, energies, 0, (record, cell, _, block = 0) => {
      for (let k = 0; k < width; k++) {
        const { sum, squares, split } = measuredColumns(k);
        const first = cell * plan.copies * width + k;
        for (let copy = 0; copy < plan.copies; copy++) {
          const value = values[first + copy * width];
          record[block + sum] += value / plan.copies;
          record[block + squares] += (value * value) / plan.copies;
        }
        if (plan.copies > 1) record[block + split] += values[first] - values[first + width];
      }
    });
    lagged.measure(step, () => [
      energies,
      ...range(width).map((k) => energies.map((_, slot) => values[slot * width + k])),
    ]);
  }
}
