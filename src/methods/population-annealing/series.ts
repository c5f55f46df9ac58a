// Each sample's sums by energy at one temperature: a record of series.npy.

import { concatenate } from '../../base/arrays.js';
import { bytesOf } from '../../base/codec.js';
import { exp, maximum, mean, range } from '../../base/math.js';
import { BIN_SUMS, ENERGY_BINS } from '../../stats/histogram.js';
import { npyHeader } from '../../store/npy.js';
import { DETAILS } from '../chains/record.js';
import type { AnnealingConfig } from './config.js';
import { addSums, denseSums, frameFor, type Frame, type SparseSums } from './energy-sums.js';
import type { Census, Populations } from './populations.js';
import { Schedule } from './schedule.js';

export interface SampleSums extends Frame {
  sums: SparseSums;
}

const HEAD = ['beta', 'log_z', 'origin', 'energy_width', 'pair_energy_width'];

/** The blocks of the sums by energy. Several samples need only one: their errors come from their scatter. */
export function energyBlocksFor(config: AnnealingConfig, samples: number): number {
  if (!config.detail) return 0;
  const records = samples * new Schedule(config).roughSteps();
  const fitting =
    samples === 1 && records <= 1000 ? 'full' : records <= 10_000 ? 'totals' : 'minimal';
  return DETAILS[config.detail === 'auto' ? fitting : config.detail].energyBlocks;
}

/** The runs of a sample share a frame, and count by their Z. */
export async function sampleSums(
  populations: Populations,
  census: Census[],
  unit: number,
  blocks: number,
): Promise<SampleSums[]> {
  const { cohort, logZ } = populations.state;
  const runsOf = <Item>(all: Item[], sample: number): Item[] =>
    all.slice(sample * cohort.runs, (sample + 1) * cohort.runs);
  const frames = range(cohort.samples).map((sample) => {
    const tallies = runsOf(census, sample).flatMap((own) => own.tallies);
    const least = -maximum(tallies.map(({ leastEnergy }) => -leastEnergy));
    return frameFor(least, maximum(tallies.map(({ mostEnergy }) => mostEnergy)), unit);
  });
  const sums = await populations.energySums({
    frames: census.map((_, k) => frames[Math.floor(k / cohort.runs)]),
    blocks,
  });
  const logZs = [...logZ];
  return frames.map((frame, sample) => {
    const top = maximum(runsOf(logZs, sample));
    const shares = runsOf(logZs, sample).map((own) => exp(own - top));
    const typical = mean(shares);
    return {
      ...frame,
      sums: addSums(
        runsOf(sums, sample),
        shares.map((share) => share / typical),
      ),
    };
  });
}

export function seriesHeader(samples: number, rows: number, blocks: number): Uint8Array {
  const shape = [blocks, ENERGY_BINS, BIN_SUMS];
  return npyHeader(
    [samples, rows],
    [
      ...HEAD.map((name): [string] => [name]),
      ['by_energy', ...shape],
      ['by_pair_energy', ...shape],
    ],
  );
}

export function seriesRecord(
  beta: number,
  logZ: number,
  { origin, width, sums }: SampleSums,
  blocks: number,
): Uint8Array {
  return bytesOf(
    concatenate(Float64Array, [[beta, logZ, origin, width, 2 * width], denseSums(sums, blocks)]),
  );
}
