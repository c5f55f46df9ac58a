// The structs and exports of library.c, as JavaScript sees them.

import koffi, { type TypeObject } from 'koffi';
import type { Overlaps } from '../../engine.js';
import type { Declare } from '../../native/load.js';
import type { SweepOrder } from '../../sweep-order.js';
import type { Waves } from '../../waves.js';
import type { Striping } from './striped.js';

/** Native memory. Unlike a typed array, it is aligned and may exceed 2³² elements. */
export type Address = bigint;
type Memory = Address | Uint32Array | Int32Array;

export type Graph = Omit<SweepOrder, 'bond' | 'colourStart'> & Record<'bonds' | 'stripes', number>;

export interface Model {
  graph: Graph;
  striping: Striping;
  waves: Waves;
  unit: number;
  offset: number;
  threads: number;
  scratchWords: number;
  scratch: Address;
  rules: Address;
}

export interface Regime {
  edition: number;
  rises: Float64Array;
  moves: Uint32Array;
  moveCount: number;
}

export interface Rows {
  own: Address;
  count: number;
  guests: Uint32Array;
  words: number;
}

export interface Task {
  model: Address;
  couplings: BigUint64Array;
  lanes: Uint32Array;
  tiles: number;
  randomise: number;
  rows: Address;
  old: Rows;
  parents: Uint32Array | null;
  rungs: Uint32Array | null;
  regime: Regime;
  quotas: Uint32Array | null;
  quotaOrigin: number;
  from: number;
  to: number;
  reservoirs: Address | null;
  tracks: Uint32Array | null;
  freshAt: number;
  energies: Float64Array;
  magnetizations: Int32Array;
}

export interface PairTask extends Overlaps {
  model: Address;
  rows: Rows;
  pairs: Uint32Array;
  count: number;
}

const U32 = 'uint32_t';
const U64 = 'uint64_t';
const POINTER = 'void *';

function struct<Fields>(fields: Record<keyof Fields, string | TypeObject>): TypeObject {
  return koffi.struct(fields);
}

const graphType = struct<Graph>({
  sites: U32,
  stripes: U32,
  bonds: U32,
  links: U32,
  position: POINTER,
  site: POINTER,
  stripeTable: POINTER,
  entryStart: POINTER,
  neighbour: POINTER,
  bondEnds: POINTER,
  bondEntry: POINTER,
});

const modelType = struct<Model>({
  graph: graphType,
  striping: struct<Striping>({
    mostWords: U32,
    bundles: U32,
    courses: U32,
    bundle: POINTER,
    position: POINTER,
    degree: POINTER,
    entryStart: POINTER,
    entry: POINTER,
    neighbour: POINTER,
    sources: POINTER,
  }),
  waves: struct<Waves>({ axes: U32, side: U32, planes: POINTER, phases: POINTER }),
  unit: 'double',
  offset: 'double',
  threads: U32,
  scratchWords: U64,
  scratch: POINTER,
  rules: POINTER,
});

export const MODEL_BYTES = koffi.sizeof(modelType);

const rowsType = struct<Rows>({ own: POINTER, count: U64, guests: POINTER, words: U64 });
const ROWS = koffi.pointer(rowsType);
const PAIR_TASK = koffi.pointer(
  struct<PairTask>({
    model: POINTER,
    rows: rowsType,
    pairs: POINTER,
    count: U64,
    spin: POINTER,
    link: POINTER,
    wave: POINTER,
  }),
);
const TASK = koffi.pointer(
  struct<Task>({
    model: POINTER,
    couplings: POINTER,
    lanes: POINTER,
    tiles: U32,
    randomise: U32,
    rows: POINTER,
    old: rowsType,
    parents: POINTER,
    rungs: POINTER,
    regime: struct<Regime>({ edition: U64, rises: POINTER, moves: POINTER, moveCount: U32 }),
    quotas: POINTER,
    quotaOrigin: U64,
    from: U64,
    to: U64,
    reservoirs: POINTER,
    tracks: POINTER,
    freshAt: U64,
    energies: POINTER,
    magnetizations: POINTER,
  }),
);

export interface Library {
  address: (memory: ArrayBufferView) => number | bigint;
  launch: (entry: number, values: Float64Array, items: number, threads: number) => void;
  allocate: (bytes: number) => Address | null;
  rulesBytes: () => number;
  /** The model's arrays must outlive the copy. */
  keep: (to: Address, model: Model) => void;
  free: (memory: Address) => void;
  copy: (to: Memory, from: Memory, bytes: number) => void;
  copySpaced: (to: Memory, toStep: number, from: Memory, fromStep: number, count: number) => void;
  shuffle: (model: Address, to: Memory, from: Rows, parents: Uint32Array, children: number) => void;
  countQuanta: (
    family: Address,
    step: number,
    planes: number,
    sites: number,
    lanes: Uint32Array,
    tiles: number,
    quanta: Float64Array,
  ) => void;
  overlaps: (task: PairTask) => void;
  swapClusters: (
    model: Address,
    rows: Address,
    pairs: Uint32Array,
    seeds: Float64Array,
    count: number,
  ) => void;
  sweep: (task: Task) => void;
}

export function libraryOf(func: Declare): Library {
  return {
    address: func('lehr_address', U64, [POINTER]),
    launch: func('lehr_launch', 'void', [U64, POINTER, U32, U32]),
    allocate: func('lehr_allocate', POINTER, [U64]),
    rulesBytes: func('lehr_rules_bytes', U64, []),
    keep: func('lehr_keep', 'void', [POINTER, koffi.pointer(modelType)]),
    free: func('lehr_free', 'void', [POINTER]),
    copy: func('lehr_copy', 'void', [POINTER, POINTER, U64]),
    copySpaced: func('lehr_copy_spaced', 'void', [POINTER, U64, POINTER, U64, U64]),
    shuffle: func('lehr_shuffle', 'void', [POINTER, POINTER, ROWS, POINTER, U64]),
    countQuanta: func('lehr_count_quanta', 'void', [POINTER, U64, U32, U32, POINTER, U32, POINTER]),
    overlaps: func('lehr_overlaps', 'void', [PAIR_TASK]),
    swapClusters: func('lehr_swap_clusters', 'void', [POINTER, POINTER, POINTER, POINTER, U64]),
    sweep: func('lehr_sweep', 'void', [TASK]),
  };
}
