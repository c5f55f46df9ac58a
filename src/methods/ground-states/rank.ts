import { clamp, sum } from '../../base/math.js';
import type { Shard } from '../../store/parts.js';
import { spinsColumn, type RankHalf } from '../method.js';
import { SpinRank } from '../placed-rank.js';
import { SEARCH_KERNELS } from './kernels.js';
import type { Phase, Worker } from './phase.js';
import { phasesOf } from './phases.js';
import { segmentsOf, type Plan } from './plan.js';
import { Trials } from './trials.js';

/** A search for a target waits for a device after so many steps, to see whether it may stop. */
const STEPS_IN_QUEUE = 16;

interface Round {
  trials: Trials;
  phases: Phase[];
  workers: Worker[];
  phase: number;
}

/** A rank's half of a search. Its trials need nothing from other ranks. */
export class SearchRank extends SpinRank<Round> implements RankHalf {
  private get isOnHost(): boolean {
    return this.engine.deviceBytes === undefined;
  }

  private arrange(phase: number): void {
    const { trials, phases } = this.held;
    const [{ width, onLadder }, before] = [phases[phase], trials.segments.at(0)];
    this.held.phase = phase;
    if (before?.count === width && Boolean(before.ladder) === onLadder) return; // the rows stay
    trials.segments = segmentsOf(
      trials.plan,
      trials.first,
      trials.first + trials.count,
      width,
      onLadder,
    );
    this.engine.place(trials.segments);
  }

  place({ plan, phase }: { plan: Plan; phase: number }): Promise<void> {
    const phases = phasesOf(plan, this.model.sites);
    const kernels = this.engine.compute.load(SEARCH_KERNELS);
    const trials = new Trials(plan, this.engine, this.model, kernels, this.peers);
    this.held = { trials, phases, workers: phases.map((each) => each.workerFor(trials)), phase };
    this.arrange(phase);
    return this.engine.compute.wait();
  }

  async start(plan: Plan): Promise<void> {
    await this.place({ plan, phase: 0 });
    await this.engine.randomise();
  }

  /**
   * Makes some steps of the present phase, and after its last one begins the next. Returns the least
   * energy seen. It stops at the target: the coordinator then takes the earliest state that met it.
   */
  async advance({ from, to }: { from: number; to: number }): Promise<number> {
    const { trials, phases, workers, phase } = this.held;
    const before = sum(phases.slice(0, phase).map(({ steps }) => steps));
    const { target } = trials.plan;
    const queued = this.isOnHost ? 1 : STEPS_IN_QUEUE;
    for (let step = from; step < to && trials.count > 0 && trials.least > target; step++) {
      await workers[phase].step(step, before + step);
      if (target > -Infinity && (step + 1 - from) % queued === 0) await trials.catchUp();
    }
    await trials.catchUp();
    if (to === phases[phase].steps && phase + 1 < phases.length) {
      this.arrange(phase + 1);
      workers[phase + 1].begin?.();
    }
    await this.engine.compute.wait();
    return trials.least;
  }

  /** Some columns of those of the round's trials from `from` to `to` that are here. */
  finds({ from, to, names }: { from: number; to: number; names: string[] }): Uint32Array[] {
    const { first, count, columns } = this.held.trials;
    const [start, end] = [from, to].map((trial) => clamp(trial - first, 0, count));
    return names.map((name) => columns[name].read(start, end - start));
  }

  shard(): Shard {
    const { trials, phases, phase } = this.held;
    const { first, count, columns } = trials;
    return {
      first,
      count,
      columns: { spins: spinsColumn(this.engine, phases[phase].width), ...columns },
    };
  }
}
