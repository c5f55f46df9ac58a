// The part of a rank's census that depends on the family of the model: spins, or a custom one.

import { counting } from '../../base/arrays.js';
import type { CustomEngine } from '../../engine/backends/custom-engine.js';
import type { Engine } from '../../engine/engine.js';
import type { OverlapStatistics } from '../overlap-statistics.js';
import { countEnergies, talliesOf, type Block, type Counts, type Tally } from './census.js';
import { energySumsOf, type Framing, type SparseSums } from './energy-sums.js';
import { measureOverlaps, type MeasuredPairs } from './overlaps.js';
import type { Replicas } from './replicas.js';

export interface Probe {
  /** For each block. Every rank must call this at once. */
  census(replicas: Replicas, blocks: Block[], overlapPairs: number): Promise<Counts[]>;
  /** What each slot is weighed by: its energy, and `fine` for each defect. */
  costs(fine: number): Float64Array;
  /** Of the replicas and pairs of the last census. */
  energySums?(replicas: Replicas, block: Block, framing: Framing): SparseSums;
}

function sumMagnetizations(magnetizations: Int32Array): number[] {
  let [signed, unsigned] = [0, 0];
  for (let k = 0; k < magnetizations.length; k++) {
    signed += magnetizations[k];
    unsigned += Math.abs(magnetizations[k]);
  }
  return [signed, unsigned];
}

export function spinProbe(engine: Engine, statistics: OverlapStatistics): Probe {
  let pairs: MeasuredPairs;
  const read = (tally: Tally, from: number, to: number): void => {
    countEnergies(tally, engine.energies.subarray(from, to));
    tally.sums = sumMagnetizations(engine.magnetizations.subarray(from, to));
  };
  return {
    async census(replicas, blocks, overlapPairs) {
      let tallies: Tally[][] = [];
      pairs = await measureOverlaps(replicas, engine, overlapPairs, statistics, () => {
        tallies = blocks.map((block) => talliesOf(block, replicas, read));
      });
      return blocks.map(({ local }, k) => ({
        tallies: tallies[k],
        overlaps: pairs.ofBlock.get(local)?.counts,
      }));
    },
    costs: () => engine.energies,
    energySums: ({ cohort }, block, framing) =>
      energySumsOf(block, engine, cohort, pairs, statistics, framing),
  };
}

export function customProbe(engine: CustomEngine): Probe {
  const width = engine.model.measured.length;
  return {
    async census(replicas, blocks) {
      const values = await engine.measure();
      const { energies, defects } = engine;
      const read = (tally: Tally, from: number, to: number): void => {
        const clean = counting(from, to - from).filter((slot) => !defects?.[slot]);
        countEnergies(
          tally,
          Float64Array.from(clean, (slot) => energies[slot]),
          (k) => clean[k] - from,
        );
        tally.fewest = defects?.subarray(from, to).reduce((a, b) => Math.min(a, b)) ?? 0;
        tally.sums = new Array<number>(width).fill(0);
        for (let slot = from; slot < to; slot++) {
          tally.floor = Math.min(tally.floor, energies[slot]);
          for (let k = 0; k < width; k++) tally.sums[k] += values[slot * width + k];
        }
      };
      return blocks.map((block) => ({ tallies: talliesOf(block, replicas, read) }));
    },
    costs(fine) {
      const { energies, defects } = engine;
      return defects ? energies.map((energy, slot) => energy + fine * defects[slot]) : energies;
    },
  };
}
