import { Failure } from '../base/errors.js';
import { exp, log } from '../base/math.js';
import { recordOf } from '../base/records.js';
import { quote, rounded } from '../base/text.js';
import type { CustomConfig } from '../config/custom.js';
import { streamKey } from '../random/streams.js';
import { checkModel, namesOf, notNegative, typeOf } from './contract.js';
import type { Model, State, Update } from './interface.js';
import { placeOf, wordsOf, type Definition } from './module.js';
import { SWEEP } from './moves.js';
import { ModelRandom, USE } from './random.js';

/** A model has thrown something, or broken the interface. */
export class ModelFault extends Failure {}

/** A state, and the same bytes as a row of whole words. */
export interface Bench {
  state: State;
  row: Uint32Array;
}

/** The temperatures that a job visits. */
export type Span = Record<'hottest' | 'coldest', number>;

export function updatesOf(model: Model): Map<string, Update> {
  return new Map([...Object.entries(model.moves ?? {}), [SWEEP, model.sweep.bind(model)]]);
}

/** All that the samples of a model must agree on. */
function outlineOf(model: Model): string {
  const { sites, state, start, boltzmann, optimiserFrom, moves = {} } = model;
  const parts = [model, moves].map(Object.keys);
  return [
    sites,
    typeOf(state)?.name,
    state.length,
    start?.beta,
    boltzmann,
    optimiserFrom,
    parts,
  ].join();
}

/** A misspelt mean would only make a field NaN. */
function refusingOthers(means: Record<string, number>): Record<string, number> {
  return new Proxy(means, {
    get(_, name) {
      if (typeof name === 'symbol' || name in means) return Reflect.get(means, name) as unknown;
      throw new Error(
        `it asks for the mean of ${quote(name)}, but has only ${Object.keys(means).join(', ')}`,
      );
    },
  });
}

/** A custom model with all its samples, as a job uses it. Whatever its code throws becomes one message. */
export class CustomModel {
  /** The job's first sample, which stands for all in what they agree on. */
  readonly first: Model;
  readonly sites: number;
  readonly rowWords: number;
  /** The names that `measure` and `derive` give. */
  readonly measured: string[];
  readonly derived: string[];
  /** Whether it has drawn from the stream of disorder. */
  hasDisorder = false;
  private last: { sample: number; model: Model } | undefined;

  constructor(
    private readonly definition: Definition,
    private readonly config: CustomConfig,
    readonly span: Span,
  ) {
    const model = (this.first = this.sample(config.first_sample));
    this.sites = model.sites;
    this.rowWords = Math.ceil(model.state.byteLength / 4);

    const { state } = this.bench();
    const random = new ModelRandom().seek([0, 0], USE.initialise);
    this.guard('initialise', () => model.initialise(state, random));
    const values = this.guard('measure', () => model.measure?.(state, span.hottest, random) ?? {});
    this.measured = this.guard('measure', () => namesOf(values));
    const energy = this.guard('energy', () => model.energy(state, span.hottest));
    const means = refusingOthers({ energy, ...values });
    const free = model.boltzmann === false ? ['specific_heat'] : [];
    this.derived = this.guard('derive', () =>
      model.derive ? namesOf(model.derive(means, span.hottest), this.measured, free) : [],
    );
  }

  get name(): string {
    return this.definition.name;
  }

  /** All that stored sums and states rely on. An amended module must keep it. */
  get outline(): string {
    const { first, measured, derived } = this;
    return JSON.stringify([outlineOf(first), first.start?.logZ, measured, derived]);
  }

  blame(error: unknown, part: string, beta?: number): ModelFault {
    if (error instanceof ModelFault) return error;
    const at = beta === undefined ? '' : ` at beta = ${rounded(beta)}`;
    const words = wordsOf(error);
    const place = placeOf(this.name, error);
    const stop = words.endsWith('?') ? '' : '.';
    return new ModelFault(`${place}: the model’s ${part} failed${at}: ${words}${stop}`);
  }

  guard<Value>(part: string, action: () => Value, beta?: number): Value {
    try {
      return action();
    } catch (error) {
      throw this.blame(error, part, beta);
    }
  }

  /** Only the latest is kept: a job may have more than fit in memory. */
  sample(sample: number): Model {
    if (this.last?.sample !== sample)
      this.last = { sample, model: this.guard('set-up', () => this.create(sample)) };
    return this.last.model;
  }

  /** A new one, which has had no calls. */
  create(sample = this.config.first_sample): Model {
    const { keys, disorder_seed: seed } = this.config;
    const disorder = new ModelRandom().seek(streamKey(seed, 'bonds', sample), USE.initialise);
    const untouched = disorder.position;
    const context = { disorder, coldest: this.span.coldest, exp, log };
    const model = this.definition.create(structuredClone(keys), context);
    checkModel(model);
    this.hasDisorder ||= disorder.position !== untouched;
    if (this.last && outlineOf(model) !== outlineOf(this.first))
      throw new Error(
        `sample ${sample} differs from the first in sites, state, start.beta or parts`,
      );
    return model;
  }

  bench(): Bench {
    const row = new Uint32Array(this.rowWords);
    const Type = typeOf(this.first.state) ?? Uint8Array;
    return { row, state: new Type(row.buffer, 0, this.first.state.length) };
  }

  /** The values of `derived`, from the mean energy and the means of `measured`. */
  derive(sample: number, beta: number, energy: number, means: readonly number[]): number[] {
    if (this.derived.length === 0) return [];
    const given = { energy, ...recordOf(this.measured, (_, k) => means[k]) };
    const values = (): number[] => {
      const all = this.sample(sample).derive?.(given, beta);
      return this.derived.map((name) => Number(all?.[name]));
    };
    return this.guard('derive', values, beta);
  }

  kappa(beta: number): number {
    return this.guard('kappa', () => notNegative(this.first.relaxed?.kappa(beta) ?? 0, 'it'), beta);
  }

  describe(sample: number, row: Uint32Array): string | undefined {
    if (!this.first.describe) return undefined;
    const bench = this.bench();
    bench.row.set(row);
    return this.guard('describe', () => String(this.sample(sample).describe?.(bench.state)));
  }
}
