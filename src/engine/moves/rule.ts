// What a move that works on one replica at a time must supply. table.ts lists those that do.

import type * as z from 'zod';
import { whole } from '../../config/fields.js';
import type { IsingModel } from '../../model/model.js';
import type { Dice } from './dice.js';

/** An entry of `moves`. Each rule adds its own keys. */
export interface ReplicaMove {
  name: string;
  /** It is made in every sweep whose number, from 1, is a multiple of this. */
  every: number;
}

/** The schema of that key. */
export const every = whole(1, 1_000_000_000).default(1);

/** What a move is asked to do. */
export interface Use {
  model: IsingModel;
  /** The job's first sample. */
  sample: number;
  /** The whole list that it is in. */
  moves: readonly ReplicaMove[];
}

/** One disorder sample, with its couplings as whole numbers of `unit`, bond by bond. */
export interface Sample {
  model: IsingModel;
  couplings: Int32Array;
  unit: number;
}

/** One replica in one pass of a move: `Replica` in replica.h. */
export interface Replica {
  /** ±1 by site, and then the spin that fields are bonds to, which must stay +1. */
  spins: Int8Array;
  thresholds: Float64Array;
  dice: Dice;
  /** Sums for the move to add to, in the order of its rule's `tallies`. */
  tallies: Float64Array;
}

/** C sees it as a struct with the same fields in the same order: `i64`s and pointers. */
export type Tables = Record<string, number | Int8Array | Uint8Array | Int32Array | Uint32Array>;

/** A move, made ready for one sample. */
export interface Prepared {
  tables: Tables;
  /** The 32-bit words of scratch memory that the C needs for one replica. */
  scratchWords: number;
  /** Whole numbers up to 2⁵³, so that the C needs no `exp`. β may be 0 or infinite. */
  thresholds(beta: number): Float64Array;
  /** One pass, in plain TypeScript. The C must do the same, bit for bit. */
  update(replica: Replica): void;
}

export interface ReplicaRule<Move extends ReplicaMove = ReplicaMove> {
  /** What configs call it. */
  names: readonly string[];
  /** If it shares a name with another move: whether this entry, checked or not, is its own. */
  claims?(entry: object): boolean;
  /** Checks an entry, which is always a table here. */
  schema: z.ZodType<Move>;
  /** The path of its C file in the package. */
  source: string;
  /** Whether it reaches every state by itself. */
  isErgodic(move: Move): boolean;
  /** If it must have another move beside it, and this list has none: the complaint. */
  lacks?(moves: readonly ReplicaMove[]): string | undefined;
  /** Whether, at T = 0, it is known to take a chain through all the model's ground states. */
  roamsAtZero?(move: Move, use: Use): boolean;
  /** Throws an InputError where it would be wrong. Where it is of no use, warns: "Slow move: …". */
  check(move: Move, use: Use): string[];
  prepare(move: Move, sample: Sample): Prepared;
  /** The names of the sums that it keeps. */
  tallies: readonly string[];
  /** Fields for a temperature's results, from ratios of those sums. The jackknife gives them errors. */
  report(move: Move, sums: Record<string, number>, model: IsingModel): Record<string, number>;
}
