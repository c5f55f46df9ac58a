// All that a custom model is: a user's module, or a built-in kind. See docs/custom-models.md.

/** One configuration. Nothing else is checkpointed, copied or swapped. */
export type State =
  | Int8Array
  | Uint8Array
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array;

/** A stream that follows from the seed, the slot and the sweep, and never from the rank. */
export interface Random {
  /** Strictly between 0 and 1. */
  uniform(): number;
  /** A whole number from 0 to `count` − 1. */
  below(count: number): number;
  /** With mean 0 and variance 1. */
  normal(): number;
}

/** Changes a state in place, and leaves the distribution at `beta` as it is. */
export type Update<S extends State = State> = (state: S, beta: number, random: Random) => void;

/** One disorder sample. Its functions may share work space, but remember nothing between calls. */
export interface Model<S extends State = State> {
  /** What the energy and the specific heat are divided by. */
  sites: number;
  /** Gives every state its type and length. */
  state: S;
  /** Fills in a state that is all zeros. */
  initialise(state: S, random: Random): void;
  /** If `initialise` draws from equilibrium: at which β, and ln Z there. Annealing needs it. */
  start?: { beta: number; logZ: number };
  sweep: Update<S>;
  /** What `method.moves` may name in place of the sweep. */
  moves?: Record<string, Update<S>>;
  /** Of the whole state. Only a model that is not `boltzmann` may use β. */
  energy(state: S, beta: number): number;
  /** The same names for every state. Each becomes a field of the results, with its error. */
  measure?(state: S, beta: number, random: Random): Record<string, number>;
  /** More fields, from the thermal means of those and of `energy`. The jackknife gives their errors. */
  derive?(means: Record<string, number>, beta: number): Record<string, number>;
  /** A state as text, for `best_state`. */
  describe?(state: S): string;
  /** How many states share an energy by symmetry, if states can be counted. Annealing's `g0` needs it. */
  degeneracy?: number;
  /** False if a state's weight is not exp(−β energy), as for world lines. Only `canonical` then runs. */
  boltzmann?: boolean;
  /**
   * A constraint that annealing enforces by degrees. The weight is exp(−β (energy + κ defects)),
   * with κ 0 or more, and only states with no defects count in the results.
   */
  relaxed?: { defects(state: S): number; kappa(beta: number): number };
  /** From this β on the updates break detailed balance. Annealing then reports best states alone. */
  optimiserFrom?: number;
}

export interface ModelContext {
  /** For quenched disorder. It follows from `disorder_seed` and the sample's number alone. */
  disorder: Random;
  /** The largest β of the job. */
  coldest: number;
  /** Unlike those of `Math`, these have the same last bits on every machine. */
  exp: (x: number) => number;
  log: (x: number) => number;
}

/** A module's default export. It is called for each sample, with the keys of [model]. */
export type CreateModel<Keys = Record<string, unknown>, S extends State = State> = (
  keys: Keys,
  context: ModelContext,
) => Model<S>;
