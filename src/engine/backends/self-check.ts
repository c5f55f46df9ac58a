// A known-answer check: an engine must do just what the reference does, bit for bit.

import { isDeepStrictEqual } from 'node:util';
import { counting } from '../../base/arrays.js';
import { Failure } from '../../base/errors.js';
import { range } from '../../base/math.js';
import { NO_SLOT, readOverlaps, slotCount, type Engine, type Segment } from '../engine.js';
import { isLocal, passesOf, type Move } from '../moves/moves.js';
import { ReferenceEngine } from './reference/reference-engine.js';
import type { Reservoirs } from '../reservoirs.js';
import type { SpinSystem } from '../system.js';

const MOVES: Move[] = [
  { name: 'metropolis', every: 1 },
  { name: 'houdayer', every: 1 },
  { name: 'heat-bath', every: 2 },
];

/** About so many slots, in parts of words: ladders if words mix samples, else populations. */
function segmentsFor({ share }: SpinSystem, slots: number): Segment[] {
  if (!share) {
    return [
      { sample: 0, key: [1, 2], first: 0x8000_001f, count: slots },
      { sample: 0, key: [3, 0xffff_ffff], first: 0, count: 1 },
      { sample: 1, key: [5, 6], first: 31, count: Math.ceil(slots / 16) },
    ];
  }
  // Three rungs each; the first ladder lacks its hottest, and the last all but one slot.
  const samples = Math.floor(slots / (3 * share)) + 2;
  return range(samples).map((sample) => {
    const rung = Number(sample === 0);
    const count = sample === samples - 1 ? 1 : (3 - rung) * share;
    return {
      sample,
      key: [7, 8],
      first: (3 * sample + rung) * share,
      count,
      ladder: { rung, copies: share },
    };
  });
}

/** How much to do: about so many slots, and two sweeps at each of these βs, in units of 1/|J|. */
export interface Exercise {
  slots: number;
  betas: number[];
  /** By default, every kind that needs no reservoirs. */
  moves?: Move[];
}

export const THOROUGH: Exercise = { slots: 550, betas: [0, 0.3, 1.1, 1e9] };

/** Sweeps from some way into the schedule: the end of a refresh, and about `steps` steps after it. */
async function exerciseReservoirs(
  engine: Engine,
  reservoirs: Reservoirs,
  betas: number[],
  steps: number,
): Promise<unknown> {
  const { families, refresh, planes } = reservoirs.plan;
  const count = engine.slots;
  for (const family of range(families)) {
    const slots = new Uint32Array(count * planes).map((_, k) => (k * k + family) % count);
    const [rows, split] = [engine.read(slots), planes * engine.rowWords];
    reservoirs.write(family, 1, rows.subarray(split));
    reservoirs.write(family, 0, rows.subarray(0, split));
  }
  // The engine has the families and the refresh from its system.
  const moves: Move[] = [
    { name: 'heat-bath', every: 7 },
    { name: 'microcanonical', every: 2, refresh: 'doubling' },
  ];
  const [freshAt, length] = [0x1_0000_0003, 2 * (2 + steps * families)];
  const first = freshAt + 2 * (families * (refresh ? 3 * refresh + 1 : 8) - 1 - steps);
  const quota = { origin: first, sweeps: [length, length - 2, 1] };
  await engine.sweep({ betas, freshAt, quota, ...passesOf(moves, first, 1) });
  await engine.sweep({ betas, freshAt, quota, ...passesOf(moves, first + 1, length - 1) });
  const quanta = engine.compute.array('checked quanta', Float64Array).resize(count);
  return range(families).map((family) => {
    reservoirs.countQuanta(family, quanta);
    return [reservoirs.read(family, 0, count), quanta.read().slice()];
  });
}

/** Does everything that an engine can do, and returns all that can be seen of it, by step. */
export async function exercise(
  engine: Engine,
  system: SpinSystem,
  { slots, betas, moves = MOVES }: Exercise,
): Promise<Map<string, unknown>> {
  const seen = new Map<string, unknown>();
  const every = (): Uint32Array => counting(0, engine.slots);
  const look = (step: string): unknown =>
    seen.set(step, [engine.read(every()), engine.energies.slice(), engine.magnetizations.slice()]);
  const ladder = (beta: number): number[] =>
    [beta, 0.6, 2].map((value) => value / system.typicalCoupling);

  engine.place(segmentsFor(system, slots));
  await engine.randomise();
  look('drawing the first spins');
  for (const [k, beta] of betas.entries()) {
    const first = 0xffff_ffff + 2 * k; // the sweep counter passes 2³²
    const quota = k === 1 ? { origin: first, sweeps: [2, 1, 3] } : undefined;
    await engine.sweep({ betas: ladder(beta), ...passesOf(moves, first, 2), quota });
    look(`sweeps at beta ${beta}`);
    if (!engine.reservoirs) continue;
    const reservoirs = await exerciseReservoirs(engine, engine.reservoirs, ladder(beta), k % 2);
    seen.set(`reservoirs at beta ${beta}`, reservoirs);
    look(`microcanonical sweeps at beta ${beta}`);
  }

  const count = engine.slots;
  const guests = engine.read(Uint32Array.of(2, 1));
  const pairs = new Uint32Array(2 * count).map((_, k) => (k * k + count) % (count + 2 * (k % 2)));
  const overlaps = readOverlaps(engine.overlaps(pairs.fill(count + 1, 1, 2), guests));
  seen.set('overlaps', structuredClone(overlaps));
  const copies = engine.compute.array('checked rows', Uint32Array).assign(guests);
  engine.copyRows(Uint32Array.of(NO_SLOT, count - 1), copies);
  seen.set('copies of rows', copies.read().slice());
  const seeds = new Float64Array(count >> 1).map((_, k) => (0.618 * k + 0.3) % 1);
  engine.swapClusters(every().subarray(0, 2 * seeds.length), seeds);
  look('cluster moves');

  // Lone slots fill the lanes of a tile, which is swept in another way than one of few words.
  const next = segmentsFor(system, Math.ceil(1.1 * slots));
  const { sample } = next[next.length - 1];
  for (let k = 0; k < 12; k++) next.push({ sample, key: [k, 9], first: 0, count: 1 });
  engine.shuffle(
    next,
    new Uint32Array(slotCount(next)).map((_, k) => (k * k + count + 1) % (count + 2)),
    guests,
  );
  await engine.sweep({ betas: ladder(0.7), ...passesOf(moves, 1e12, 1) });
  look('a shuffle and a sweep');
  engine.shuffle(next, every().reverse(), guests);
  engine.write(1, guests);
  seen.set('a shuffle and a write', engine.read(every()));
  engine.place([]);
  return seen;
}

/** Refuses an engine that differs from the reference. By default it takes some hundredths of a second. */
export async function selfCheck(engine: Engine, system: SpinSystem, how?: Exercise): Promise<void> {
  how ??= {
    slots: Math.min(32, Math.ceil(2000 / system.order.neighbour.length)) || 1,
    betas: [0.5],
    // On a large lattice the reference's sweeps take long, so a job that makes none is spared them.
    moves: system.moves.length > 0 && !system.moves.some(isLocal) ? [] : MOVES,
  };
  const expected = await exercise(new ReferenceEngine(system), system, how);
  // A check is so small that an engine would take only the path for small jobs.
  const paths: NonNullable<Engine['paths']> = engine.paths ?? { all: [''] };
  for (const path of paths.all) {
    paths.forced = path;
    const found = await exercise(engine, system, how).finally(() => (paths.forced = undefined));
    const step = [...expected.keys()].find(
      (key) => !isDeepStrictEqual(found.get(key), expected.get(key)),
    );
    if (step === undefined) continue;
    throw new Failure(
      `the ${engine.backend} back end on ${engine.device} gives wrong answers for ${step}` +
        `${path && ` on the path "${path}"`}, so it is refused. ` +
        'Run lehr doctor there, and try another driver, compiler or --backend.',
    );
  }
}
