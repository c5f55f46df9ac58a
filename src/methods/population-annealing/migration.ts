// The move from one generation of replicas to the next. Children keep their parents' order, so
// families stay contiguous, and only those near the ends of a shard change rank.

import { concatenate } from '../../base/arrays.js';
import { lastAtMost } from '../../base/math.js';
import { PARCEL_BYTES } from '../../cluster/collectives.js';
import { BLOCK, type Replicas } from './replicas.js';
import type { Workspace } from './workspace.js';

/** Consecutive children for another rank. A parent travels once, however many children it has. */
interface Parcel {
  /** The job's number for the slot of the first child. */
  firstChild: number;
  copies: Uint32Array;
  families: Uint32Array;
  rows: Uint32Array;
}

/** The children of a rank's replicas. */
export interface Offspring {
  /** The job's number for the slot of the first. */
  first: number;
  /** How many come before those of each block; then how many there are. */
  starts: Float64Array;
}

/** Sends the children from `from` to `to`, by the job's numbers, to the rank whose slots they fill. */
async function emigrate(
  old: Replicas,
  work: Workspace,
  { first, starts }: Offspring,
  rank: number,
  from: number,
  to: number,
): Promise<void> {
  const { engine, peers } = old;
  const [firstBlock, lastBlock] = [from, to - 1].map((child) =>
    lastAtMost(old.blockCount, (block) => starts[block], child - first),
  );
  const firstSlot = old.field(firstBlock, BLOCK.slot);
  const count = old.field(lastBlock, BLOCK.slot) + old.field(lastBlock, BLOCK.count) - firstSlot;
  const [copies, families] = [
    work.copies.fetch(firstSlot, count),
    work.families.fetch(firstSlot, count),
  ];
  await engine.compute.wait();

  const most = Math.ceil(PARCEL_BYTES / (4 * engine.rowWords + 8));
  for (let parent = 0, child = first + starts[firstBlock]; child < to;) {
    const firstChild = Math.max(from, child);
    const [parents, children]: number[][] = [[], []];
    for (; child < to && parents.length < most; child += copies[parent++]) {
      const leaving = Math.min(to, child + copies[parent]) - Math.max(from, child);
      if (leaving <= 0) continue;
      parents.push(parent);
      children.push(leaving);
    }
    await peers.send(rank, 'migrants', {
      firstChild,
      copies: Uint32Array.from(children),
      families: Uint32Array.from(parents, (own) => families[own]),
      rows: engine.read(Uint32Array.from(parents, (own) => firstSlot + own)),
    } satisfies Parcel);
  }
}

/** Waits for so many children from other ranks, and names their parents as guests. */
async function immigrate(
  old: Replicas,
  next: Replicas,
  work: Workspace,
  missing: number,
): Promise<Parcel[]> {
  const parcels: Parcel[] = [];
  for (let guest = old.count; missing > 0;) {
    const parcel = (await old.peers.receive('migrants')) as Parcel;
    const parents = new Uint32Array(parcel.copies.reduce((a, b) => a + b));
    let child = 0;
    for (const copies of parcel.copies) parents.fill(guest++, child, (child += copies));
    work.arrays.parents.write(parents, parcel.firstChild - next.first);
    missing -= parents.length;
    parcels.push(parcel);
  }
  return parcels;
}

/**
 * Fills `next` with the children of `old`, from this rank and others, and returns how many parents
 * came from others. A device may still be at work when it ends.
 */
export async function migrate(
  old: Replicas,
  next: Replicas,
  work: Workspace,
  offspring: Offspring,
): Promise<number> {
  const { arrays, run, families, copies } = work;
  const parents = arrays.parents.resize(next.count);
  run.listParents(old.blockCount, {
    blocks: arrays.blocks,
    copies,
    firstChildren: arrays.byBlock.assign(offspring.starts),
    shift: offspring.first - next.first,
    slots: next.count,
    parents,
  });

  let missing = next.count;
  const end = offspring.first + offspring.starts[old.blockCount];
  for (let from = offspring.first, to; from < end; from = to) {
    const rank = next.layout.rankOf(from);
    to = Math.min(end, next.layout.firstOf(rank + 1));
    if (rank === old.peers.rank) missing -= to - from;
    else await emigrate(old, work, offspring, rank, from, to);
  }
  const parcels = await immigrate(old, next, work, missing);
  const [guests, rows] = (['families', 'rows'] as const).map((name) =>
    concatenate(
      Uint32Array,
      parcels.map((parcel) => parcel[name]),
    ),
  );

  run.inheritFamilies(next.count, {
    parents,
    slots: old.count,
    families,
    guests: arrays.guestFamilies.assign(guests),
    inherited: copies.resize(next.count),
  });
  [work.families, work.copies] = [copies, families];
  old.engine.shuffle(next.segments, parents, rows);
  return guests.length;
}
