import { counting } from '../../base/arrays.js';
import { clamp, cut } from '../../base/math.js';
import type { DeviceArray } from '../../engine/compute.js';
import type { Passes } from '../../engine/engine.js';
import type { Shard } from '../../store/parts.js';
import { reservoirColumns, spinsColumn, type RankHalf } from '../method.js';
import { SpinRank } from '../placed-rank.js';
import { sumPairCorrelations, widthOf, type GroupSums } from './correlation.js';
import { Groups, type Ensemble } from './groups.js';
import { QUENCH_KERNELS } from './kernels.js';

/** What a rank sees at one time. */
export interface Sighting {
  /** The sums of each of its groups in turn. */
  sums: Float64Array;
  /** Its first sample, counted from the job's first. */
  firstSample: number;
  /** For each of its samples: the least energy, and the row of the first replica that has it. */
  leasts: Float64Array;
  rows: Uint32Array;
}

/** The groups of a rank. Its own groups and slots count from 0. */
interface Held extends GroupSums {
  /** The job's numbers for its first slot and its first sample. */
  firstSlot: number;
  firstSample: number;
  /** The first group of each of its samples, and one more past the end. */
  firstGroups: DeviceArray<Uint32Array>;
}

/** A rank's half of a quench. */
export class QuenchRank extends SpinRank<Held> implements RankHalf {
  place(ensemble: Ensemble): Promise<void> {
    const { engine, model } = this;
    const { compute } = engine;
    const { rank, size } = this.peers;
    const groups = new Groups(ensemble);
    const [from, to] = [rank, rank + 1].map((k) => cut(groups.count, size, k));
    const [firstSlot, firstSample] = [groups.firstSlot(from), groups.sampleOf(from)];
    const samples = to > from ? groups.sampleOf(to - 1) + 1 - firstSample : 0;
    const firstSlots = counting(from, to - from + 1).map((k) => groups.firstSlot(k) - firstSlot);
    const firstGroups = counting(firstSample, samples + 1).map(
      (sample) => clamp(sample * groups.perSample, from, to) - from,
    );
    engine.place(groups.segments(from, to));
    this.held = {
      firstSlot,
      firstSample,
      firstSlots,
      starts: compute.array('group starts', Uint32Array).assign(firstSlots),
      firstGroups: compute.array('first groups', Uint32Array).assign(firstGroups),
      sums: compute.array('group sums', Float64Array).resize((to - from) * widthOf(model)),
    };
    return compute.wait();
  }

  randomise(): Promise<void> {
    return this.engine.randomise();
  }

  sweep(passes: Passes): Promise<void> {
    return this.engine.sweep(passes);
  }

  /** `family` is the one whose reservoirs are read, if any. */
  async measure({ family }: { family?: number }): Promise<Sighting> {
    const { engine, model } = this;
    const [{ compute, reservoirs }, { sites }] = [engine, model];
    const { starts, firstGroups, sums, firstSample } = this.held;
    const kernels = compute.load(QUENCH_KERNELS);
    const { energies } = engine.measured;
    const [groups, samples, width] = [starts.length - 1, firstGroups.length - 1, widthOf(model)];
    const lowest = compute.array('lowest of groups', Uint32Array).resize(groups);
    const slots = compute.array('lowest of samples', Uint32Array).resize(samples);
    const leasts = compute.array('least energies', Float64Array).resize(samples);
    const rows = compute.array('lowest rows', Uint32Array).resize(samples * engine.rowWords);

    kernels.sumEnergies(groups, { starts, energies, sites, width, sums, lowest });
    if (reservoirs && family !== undefined) {
      const quanta = compute.array('quanta', Float64Array).resize(engine.slots);
      reservoirs.countQuanta(family, quanta);
      kernels.sumQuanta(groups, { starts, quanta, sites, width, sums });
    }
    kernels.findLowest(samples, { firstGroups, lowest, energies, slots, leasts });
    engine.copyRows(slots, rows);
    await sumPairCorrelations(engine, model, this.held);
    const seen = { sums: sums.fetch(), firstSample, leasts: leasts.fetch(), rows: rows.fetch() };
    await compute.wait();
    return seen;
  }

  shard(): Shard {
    return {
      first: this.held.firstSlot,
      count: this.engine.slots,
      columns: { spins: spinsColumn(this.engine), ...reservoirColumns(this.engine) },
    };
  }
}
