// The sums by energy in series.npy, sample by sample.

import { existsSync } from 'node:fs';
import { exp, maximum, mean, range, square } from '../base/math.js';
import type { Histogram } from '../stats/histogram.js';
import { damaged } from '../store/files.js';
import { NpyReader } from '../store/npy-reader.js';
import { bySample } from './by-sample.js';
import type { Run } from './dataset.js';
import { samplesOf } from './kinship.js';

/** Of one replica's energy, or of the sum of two. */
export type Kind = 'single' | 'pair';

const FIELDS = {
  single: { sums: 'by_energy', width: 'energy_width', replicas: 1 },
  pair: { sums: 'by_pair_energy', width: 'pair_energy_width', replicas: 2 },
};

/** One run's record of one sample at one temperature. */
interface Cell {
  number(name: string): number;
  blocks(name: string): Float64Array[];
}

export async function haveHistograms(runs: readonly Run[]): Promise<boolean> {
  for (const { directory } of runs) {
    if (!existsSync(directory.series)) return false;
    const series = await NpyReader.open(directory.series);
    await series.close();
    if (!series.fields.has(FIELDS.single.sums)) return false;
  }
  return true;
}

function cellsOf({ fields, width, shape }: NpyReader, records: Float64Array): Cell[] {
  return range(shape[1]).map((row) => ({
    number: (name) => records[row * width + (fields.get(name)?.at ?? NaN)] ?? NaN,
    blocks(name) {
      const { at = 0, shape: [blocks, bins, sums] = [0, 0, 0] } = fields.get(name) ?? {};
      const start = (block: number): number => row * width + at + block * bins * sums;
      return range(blocks).map((block) => records.subarray(start(block), start(block + 1)));
    },
  }));
}

/** All runs' histograms of one sample. Blocks of one number are left out together. */
export class SampleHistograms {
  private readonly cells: (Cell & { weight: number })[];

  constructor(runs: Cell[][], rows: number) {
    this.cells = range(rows).flatMap((row) => {
      // Annealing's runs count by their Z. Chains have none, and count by their measurements.
      const logZs = runs.map((cells) => cells[row].number('log_z') || 0);
      const shares = logZs.map((logZ) => exp(logZ - maximum(logZs)));
      return runs.map((cells, r) => ({ ...cells[row], weight: shares[r] / mean(shares) }));
    });
  }

  /** The numbers of the blocks that hold anything. A run that keeps only totals has none. */
  blocks(): number[] {
    const used = new Set<number>();
    for (const cell of this.cells) {
      for (const { sums } of Object.values(FIELDS)) {
        const blocks = cell.blocks(sums);
        if (blocks.length === 1) return [];
        blocks.forEach((block, k) => block.some((value) => value > 0) && used.add(k));
      }
    }
    return [...used].sort((a, b) => a - b);
  }

  histograms(kind: Kind, without = -1): Histogram[] {
    const field = FIELDS[kind];
    return this.cells.map((cell) => {
      const blocks = cell.blocks(field.sums);
      const weight = kind === 'pair' ? square(cell.weight) : cell.weight;
      const sums = new Float64Array(blocks.at(0)?.length ?? 0);
      for (const block of blocks.filter((_, k) => k !== without))
        for (let k = 0; k < sums.length; k++) sums[k] += weight * block[k];
      const origin = field.replicas * cell.number('origin');
      return { beta: cell.number('beta'), origin, width: cell.number(field.width), sums };
    });
  }
}

/** At the first `rows` temperatures. */
export async function* histogramsOf(
  runs: readonly Run[],
  rows: number,
): AsyncGenerator<SampleHistograms> {
  const samples = bySample(runs, async (run) => {
    const series = await NpyReader.open(run.directory.series);
    return {
      async take(sample) {
        if (series.shape[1] < rows)
          throw damaged(run.directory.series, 'it has too few temperatures');
        return cellsOf(series, await series.read(sample - samplesOf(run).first));
      },
      close: () => series.close(),
    };
  });
  for await (const { pieces } of samples) yield new SampleHistograms(pieces, rows);
}
