// The microcanonical move of Bernaschi et al. (2025). Each site has a reservoir of energy in each of
// some families, and a spin flips just when the reservoir can pay for the flip, or take what it frees.

import { InputError } from '../base/errors.js';
import { exp, exponentOf, maximum, powerOfTwo, range, sum } from '../base/math.js';
import type { IsingModel, ModelSize } from '../model/model.js';
import type { DeviceArray } from './compute.js';
import type { Microcanonical, Move } from './moves/moves.js';
import type { SweepOrder } from './sweep-order.js';

/** Bonds are counted in five bit planes. */
const MAX_DEGREE = 16;

export interface ReservoirPlan {
  families: number;
  /** In steps, of a sweep with each family; or 0, for intervals that double. */
  refresh: number;
  /** A reservoir holds a number of quanta that has so many bits. */
  planes: number;
  /** In levels, which are 2|J|. It is 2 if all degrees are even, since then no flip costs less. */
  quantum: number;
  /** The lattice that walkers travel. Daemons stay where they are. */
  walk?: NonNullable<IsingModel['period']>;
}

/** The reservoirs of a shard's slots. They stay with the slots, whatever happens to the spins. */
export interface Reservoirs {
  readonly plan: ReservoirPlan;
  /** For each slot, a row for each plane. A walker is listed at the site where it was at step 0. */
  read(family: number, firstSlot: number, count: number): Uint32Array;
  write(family: number, firstSlot: number, rows: Uint32Array): void;
  /** Sets `quanta`, which has a number for each slot, to the sum over the slot's reservoirs of a family. */
  countQuanta(family: number, quanta: DeviceArray<Float64Array>): void;
}

export function microcanonicalIn(moves: readonly Move[]): Microcanonical | undefined {
  return moves.find((move): move is Microcanonical => move.name === 'microcanonical');
}

function familiesOf({ walkers, daemons }: Microcanonical): number {
  return walkers ?? daemons ?? 0;
}

/** A reservoir must be able to hold the dearest flip, or some spins would never move. */
function planesFor(degrees: number[]): Pick<ReservoirPlan, 'planes' | 'quantum'> {
  const quantum = degrees.every((degree) => degree % 2 === 0) ? 2 : 1;
  return { planes: exponentOf(Math.max(1, maximum(degrees) / quantum)) + 1, quantum };
}

/** The memory of one slot's reservoirs, guessed from the mean degree. */
export function reservoirBytes({ sites, bonds }: ModelSize, moves: readonly Move[] = []): number {
  const move = microcanonicalIn(moves);
  const degree = Math.min(MAX_DEGREE, (2 * bonds) / sites);
  return move ? (familiesOf(move) * planesFor([degree]).planes * sites) / 8 : 0;
}

function degreesOf({ sites, ends }: IsingModel): number[] {
  const degree = new Uint32Array(sites + 1);
  for (const end of ends) degree[end]++;
  return [...new Set(degree.subarray(0, sites))];
}

function refuse(reason: string, mend = 'Use "metropolis" or "heat-bath"'): never {
  throw new InputError(`method.moves has "microcanonical", ${reason}. ${mend}.`);
}

function walkOf({ period, sites }: IsingModel): ReservoirPlan['walk'] {
  const spanned = period?.strides.reduce((count) => count * period.side, 1);
  if (period && period.side % 2 === 0 && spanned === sites) return period;
  return refuse(
    'whose walkers need a periodic hypercubic lattice with equal, even sides',
    'Give daemons in place of walkers',
  );
}

/** Undefined if the moves need no reservoirs. It refuses a model for which they would be wrong. */
export function reservoirPlanOf(
  model: IsingModel,
  moves: readonly Move[],
): ReservoirPlan | undefined {
  const move = microcanonicalIn(moves);
  if (!move) return undefined;
  if (!model.commonSize)
    refuse('which trades energy in equal quanta, so all couplings and fields must be of one size');
  const degrees = degreesOf(model);
  if (maximum(degrees) > MAX_DEGREE)
    refuse(`which takes at most ${MAX_DEGREE} bonds on a spin, and one has ${maximum(degrees)}`);
  return {
    families: familiesOf(move),
    refresh: move.refresh === 'doubling' ? 0 : move.refresh,
    ...planesFor(degrees),
    walk: move.walkers ? walkOf(model) : undefined,
  };
}

/** Kernels that were built without the move must never be asked for it. */
export function requireReservoirs(
  system: { reservoirs?: ReservoirPlan },
  moves: readonly Move[],
): void {
  if (!system.reservoirs && microcanonicalIn(moves))
    throw new Error('the engine was opened without the microcanonical move');
}

/** What the move does in one sweep. */
export interface Turn {
  family: number;
  step: number;
  /** Whether the family is drawn anew. That waits for its own sweep, which comes to the same. */
  fresh: boolean;
}

/** The move's turn when it has been made `made` times since its schedule began. */
export function turnOf({ families, refresh }: ReservoirPlan, made: number): Turn {
  const step = Math.floor(made / families);
  const fresh = refresh ? step % refresh === 0 : step + 1 === powerOfTwo(exponentOf(step + 1));
  return { family: made % families, step, fresh };
}

/**
 * The kernels' `Tracks`. After the header, each axis has a number for each position: its place among
 * what follows, the positions of the lattice line by line, each line twice so that no walk wraps.
 */
export function trackTable(
  { families, refresh, walk }: ReservoirPlan,
  { sites, position }: SweepOrder,
): Uint32Array {
  const { side, strides } = walk ?? { side: 1, strides: [] };
  const header = [families, refresh, strides.length, side];
  const table = new Uint32Array(header.length + 3 * sites * strides.length);
  table.set(header);
  strides.forEach((stride, axis) => {
    const own = table.subarray(header.length + 3 * sites * axis);
    for (let site = 0; site < sites; site++) {
      const line = Math.floor(site / (stride * side)) * stride + (site % stride);
      const place = sites + 2 * side * line + (Math.floor(site / stride) % side);
      own[position[site]] = place;
      own[place] = own[place + side] = position[site];
    }
  });
  return table;
}

/** The thermometer: βΔE of one quantum, where a reservoir holds so many quanta on average. */
export function quantumRiseAt({ planes }: ReservoirPlan, quanta: number): number {
  // Under Boltzmann weights the bits are independent, each a system of two levels.
  const meanAt = (rise: number): number =>
    sum(range(planes).map((k) => (1 << k) * (1 - 1 / (1 + exp(-rise * (1 << k))))));
  if (!(quanta > 0)) return quanta === 0 ? Infinity : NaN;
  let [hot, cold] = [0, 64];
  for (let round = 0; round < 64; round++) {
    const middle = (hot + cold) / 2;
    if (meanAt(middle) > quanta) hot = middle;
    else cold = middle;
  }
  return hot;
}
