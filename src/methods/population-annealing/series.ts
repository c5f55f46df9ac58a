// Each sample's sums by energy at one temperature: a record of series.npy.

import { concatenate } from '../../base/arrays.js';
import { bytesOf } from '../../base/codec.js';
import { exp, maximum, mean, range } from '../../base/math.js';
import { BIN_SUMS, ENERGY_BINS } from '../../stats/histogram.js';
import { npyHeader } from '../../store/npy.js';
import { DETAILS } from '../chains/record.js';
import type { AnnealingConfig } from './config.js';
import { addSums, denseSums, frameFor, sumsOfRows } from './energy-sums.js';
import type { Frame, Framing, SparseSums } from './energy-sums.js';
import type { Census } from './run-census.js';
import { Schedule } from './schedule.js';
import type { Table } from './table.js';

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

/** The runs of a sample share a frame. */
export function framingOf(census: Census[], runs: number, unit: number, parts: number): Framing {
  const frames = new Float64Array(2 * census.length);
  for (let first = 0; first < census.length; first += runs) {
    const own = census.slice(first, first + runs);
    const least = -maximum(own.map(({ facts }) => -facts.leastEnergy));
    const { origin, width } = frameFor(
      least,
      maximum(own.map(({ facts }) => facts.mostEnergy)),
      unit,
    );
    for (let k = first; k < first + runs; k++) frames.set([origin, width], 2 * k);
  }
  return { frames, parts };
}

/** From the rows that the ranks gave for a framing. The runs of a sample count by their Z. */
export function sampleSums(
  census: Census[],
  runs: number,
  { frames }: Framing,
  cells: Table,
): SampleSums[] {
  return range(census.length / runs).map((sample) => {
    const first = sample * runs;
    const logZs = census.slice(first, first + runs).map(({ logZ }) => logZ);
    const top = maximum(logZs);
    const shares = logZs.map((own) => exp(own - top));
    const typical = mean(shares);
    return {
      origin: frames[2 * first],
      width: frames[2 * first + 1],
      sums: addSums(
        range(runs).map((run) => sumsOfRows(cells.of(first + run))),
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
