import { energyUnit, fixedCouplings } from '../model/fixed-point.js';
import type { IsingModel } from '../model/model.js';
import type { Move } from './moves/moves.js';
import { reservoirPlanOf, type ReservoirPlan } from './reservoirs.js';
import { sweepOrderOf, type SweepOrder } from './sweep-order.js';
import { wavesOf, type Waves } from './waves.js';

/** Beyond this degree, counting bonds in bit planes and choosing a threshold no longer pays. */
const MAX_SLICED_DEGREE = 16;

/** A model as every back end sees it. */
export interface SpinSystem {
  model: IsingModel;
  /** The job's moves, which the engine is built for. */
  moves: readonly Move[];
  order: SweepOrder;
  /** The degrees that occur, a field counting as a bond. */
  degrees: number[];
  /** If couplings are only signs: the size of a bond in units, and of the fields if theirs is another. */
  sizes?: { bond: number; field: number };
  /** Which kernel sweeps it. The two use their random bits differently. */
  kernel: 'sliced' | 'vector';
  /** If words hold several samples: each aligned run of so many slots is of one sample. */
  share?: number;
  /** Set only if the job has the microcanonical move, whose kernel is built only then. */
  reservoirs?: ReservoirPlan;
  waves: Waves;
  /** An energy is `offset` plus a whole number of `unit`s. */
  unit: number;
  offset: number;
  /** A sample's couplings in units, bond by bond. */
  couplings(sample: number): Int32Array;
  /** The size of a coupling, roughly. */
  typicalCoupling: number;
  /** The same system, with each colour's sites in their own order: for a GPU, or for reservoirs. */
  interleaved(): SpinSystem;
}

function sizesOf({ commonSize, twoSizes }: IsingModel, unit: number): SpinSystem['sizes'] {
  if (commonSize !== undefined) return { bond: 1, field: 0 };
  const [bond, field] = (twoSizes ?? [0, 0]).map((size) => Math.round(size / unit));
  return bond > 0 && field > 0 ? { bond, field } : undefined;
}

export function spinSystemOf(
  model: IsingModel,
  share?: number,
  moves: readonly Move[] = [],
  interleaved = false,
): SpinSystem {
  const order = sweepOrderOf(model, interleaved);
  const { entryStart } = order;
  const degrees = [...new Set(entryStart.subarray(1).map((end, k) => end - entryStart[k]))];
  const unit = energyUnit(model);
  const sizes = sizesOf(model, unit);
  const sliced = sizes && degrees.every((d) => d <= MAX_SLICED_DEGREE);
  return {
    model,
    moves,
    order,
    degrees,
    sizes,
    kernel: sliced ? 'sliced' : 'vector',
    share,
    reservoirs: reservoirPlanOf(model, moves),
    waves: wavesOf(model, order.position),
    unit,
    offset: model.offset,
    couplings: (sample) => fixedCouplings(model, sample, unit),
    typicalCoupling: model.commonSize ?? model.twoSizes?.[0] ?? model.largest(0) / 4,
    interleaved: () => spinSystemOf(model, share, moves, true),
  };
}

export type Specialisation = Pick<
  SpinSystem,
  'kernel' | 'degrees' | 'sizes' | 'share' | 'reservoirs'
>;

/** The macros that fit the kernels to a model. */
export function kernelDefines({
  kernel,
  degrees,
  sizes,
  share = 0,
  reservoirs,
}: Specialisation): Record<string, number> {
  const common = {
    SHARE: sizes ? share && 32 : share, // one Word holds the signs of all slots
    ONE_DEGREE: Number(degrees.length === 1),
    BOND_SIZE: sizes?.bond ?? 0,
    FIELD_SIZE: sizes?.field ?? 0,
    PLANES: reservoirs?.planes ?? 0,
    QUANTUM: reservoirs?.quantum ?? 0,
  };
  if (kernel === 'vector') return { SLICED: 0, ...common };
  return {
    SLICED: 1,
    ...common,
    DEGREES: degrees.reduce((mask, degree) => mask | (1 << degree), 0),
    MAX_DEGREE: Math.max(...degrees),
  };
}

/** βΔE of a flip for each unit of the site's level, the sum of J s s over its bonds. */
export function risePerLevel(system: SpinSystem, beta: number): number {
  return 2 * beta * system.unit;
}
