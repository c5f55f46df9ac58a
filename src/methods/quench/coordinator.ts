import { concatenate } from '../../base/arrays.js';
import { Ranks, type Caller } from '../../cluster/collectives.js';
import { attemptsIn, passesOf } from '../../engine/moves/moves.js';
import {
  microcanonicalIn,
  reservoirPlanOf,
  turnOf,
  type ReservoirPlan,
} from '../../engine/reservoirs.js';
import { rowWordsFor } from '../../engine/rows.js';
import type { IsingModel } from '../../model/model.js';
import type { Estimate } from '../../stats/estimate.js';
import type { Findings, Tables, TimeRow } from '../../store/results.js';
import { bestResult } from '../best-states.js';
import type { CoordinatorHalf, Pace, Progress } from '../method.js';
import { attemptsPerSweep } from '../timed-run.js';
import { betaOf, timesOf, type QuenchConfig } from './config.js';
import { estimatesOf, jackknifeOf, sampleEnergies } from './estimates.js';
import type { Groups } from './groups.js';
import type { QuenchRank } from './rank.js';
import { thermometerOf } from './thermometer.js';
import { warningsOf } from './warnings.js';

/** Each slice of sweeps loads, measures and stores the replicas, which costs about one sweep. */
const LEAST_SLICE = 10;

export interface QuenchState {
  sweeps: number;
  times: TimeRow[];
  /** For each sample: its energy at the last of those times, and the best state at any. */
  energies: Estimate[];
  bestEnergies: Float64Array;
  bestRows: Uint32Array;
}

export class QuenchCoordinator implements CoordinatorHalf {
  readonly state: QuenchState;
  private readonly ranks: Ranks<QuenchRank>;
  private readonly reservoirs: ReservoirPlan | undefined;

  constructor(
    private readonly config: QuenchConfig,
    private readonly groups: Groups,
    private readonly model: IsingModel,
    caller: Caller,
    private readonly saved?: QuenchState,
  ) {
    const { samples } = groups.ensemble;
    this.ranks = new Ranks(caller);
    this.reservoirs = reservoirPlanOf(model, config.moves);
    this.state = saved ?? {
      sweeps: 0,
      times: [],
      energies: [],
      bestEnergies: new Float64Array(samples).fill(Infinity),
      bestRows: new Uint32Array(samples * rowWordsFor(model.sites)),
    };
  }

  async place(): Promise<void> {
    await this.ranks.all('place', this.groups.ensemble);
  }

  async run(pace: Pace): Promise<void> {
    const { state, ranks, config } = this;
    const { moves } = config;
    const spins = this.groups.ensemble.samples * config.replicas * this.model.sites;
    const flips = spins * attemptsPerSweep(moves, config.sweeps);
    if (!this.saved) {
      await this.place();
      await ranks.all('randomise', undefined);
    }
    for (const time of timesOf(config)) {
      while (state.sweeps < time) {
        const [first, count] = [state.sweeps, pace.slice(time - state.sweeps, flips, LEAST_SLICE)];
        await ranks.all('sweep', { betas: [betaOf(config)], ...passesOf(moves, first, count) });
        state.sweeps += count;
        if (state.sweeps === time) await this.measure();
        await pace.pause(spins * attemptsIn(moves, first, count));
      }
    }
  }

  /** The family of reservoirs that was used last; undefined if none has been drawn. */
  private lastFamily(): number | undefined {
    const move = microcanonicalIn(this.config.moves);
    const made = move ? attemptsIn([move], 0, this.state.sweeps) : 0;
    return this.reservoirs && made > 0 ? turnOf(this.reservoirs, made - 1).family : undefined;
  }

  private async measure(): Promise<void> {
    const { state, groups, model, reservoirs } = this;
    const beta = betaOf(this.config);
    const sightings = await this.ranks.all('measure', { family: this.lastFamily() });
    const sums = concatenate(
      Float64Array,
      sightings.map((seen) => seen.sums),
    );
    state.times.push({
      sweeps: state.sweeps,
      beta,
      temperature: 1 / beta,
      ...estimatesOf(sums, groups, model),
      ...(reservoirs && thermometerOf(jackknifeOf(sums, groups), reservoirs, model)),
    });
    state.energies = sampleEnergies(sums, groups);
    const words = rowWordsFor(model.sites);
    for (const { firstSample, leasts, rows } of sightings) {
      leasts.forEach((energy, k) => {
        const sample = firstSample + k;
        if (energy >= state.bestEnergies[sample]) return;
        state.bestEnergies[sample] = energy;
        state.bestRows.set(rows.subarray(k * words, (k + 1) * words), sample * words);
      });
    }
  }

  progress(): Progress {
    const { sweeps } = this.state;
    return { share: sweeps / this.config.sweeps, note: `sweep ${sweeps}` };
  }

  async findings(tables: Tables): Promise<Findings> {
    const { groups, model } = this;
    const { times, energies, bestRows } = this.state;
    const { firstSample } = groups.ensemble;
    const words = rowWordsFor(model.sites);
    for (const [k, energy_per_spin] of energies.entries()) {
      const { beta, temperature, sweeps } = times[times.length - 1];
      const sample = firstSample + k;
      await tables.sampleRow({ sample, beta, temperature, sweeps, energy_per_spin });
    }
    return {
      // Nothing here is a thermal average, so nothing is listed by temperature.
      temperatures: [],
      times,
      samples: energies.map((_, k) =>
        bestResult(model, firstSample + k, bestRows.subarray(k * words, (k + 1) * words)),
      ),
      warnings: warningsOf(times, groups, model),
    };
  }
}
