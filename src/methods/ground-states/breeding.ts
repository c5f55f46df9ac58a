// The second phase of the genetic variant: the best of a trial's annealed states are bred.

import { counting } from '../../base/arrays.js';
import { range } from '../../base/math.js';
import { breathe } from '../../base/process.js';
import { rowOfSpins, spinsOfRow } from '../../engine/rows.js';
import { energyUnit, fixedCouplings } from '../../model/fixed-point.js';
import { highWord } from '../../random/philox.js';
import { Stream } from '../../random/streams.js';
import { arrayColumn } from '../../store/parts.js';
import { breed, distinct } from './genetic/breed.js';
import { graphOf, stateOf, type Graph, type State } from './genetic/graph.js';
import { polish } from './genetic/polish.js';
import type { Phase, Worker } from './phase.js';
import { shapeOf, type Plan } from './plan.js';
import type { Trials } from './trials.js';

/** One generation of a larger model would take too long to be waited for. */
const MOST_SPINS = 20_000;
/** A shorter anneal is over before breeding could help. */
const LEAST_SWEEPS = 500;
/** A population is nearly always down to one state before so many generations for each member. */
const GENERATIONS = 6;

/** It grows with the anneal, so that both phases take about as long on a lattice of 1000 spins. */
export function populationFor(plan: Plan, sites: number): number {
  const sweeps = plan.sweeps * plan.betas.length;
  if (sites > MOST_SPINS || sweeps < LEAST_SWEEPS) return 0;
  return Math.min(shapeOf(plan).width, Math.floor(Math.sqrt(sweeps)));
}

interface Member extends State {
  slot: number;
}

/** Members rest in the engine's slots. A step polishes one of them, or else is one generation. */
class Breeder implements Worker {
  /** For each slot: 0 if it holds no member, else its member's turn to be polished, from 1. */
  private readonly turns: Uint32Array;
  private readonly unit: number;
  private readonly graphs = new Map<number, Graph>();
  /** The living members of each trial, once a step has read them from the engine. */
  private readonly populations: Member[][] = [];

  constructor(
    private readonly trials: Trials,
    private readonly size: number,
  ) {
    this.turns = new Uint32Array(trials.count * trials.shape.width);
    trials.columns.members = arrayColumn(this.turns, trials.shape.width);
    this.unit = energyUnit(trials.model);
  }

  begin(): void {
    const { engine, count, shape } = this.trials;
    for (const trial of range(count)) {
      const slots = [...counting(trial * shape.width, shape.width)];
      const byEnergy = slots.sort((a, b) => engine.energies[a] - engine.energies[b]);
      byEnergy
        .filter((slot, k) => k === 0 || engine.energies[slot] !== engine.energies[byEnergy[k - 1]])
        .slice(0, this.size)
        .forEach((slot, turn) => (this.turns[slot] = turn + 1));
    }
  }

  private graphOf(trial: number): Graph {
    const { model, segments } = this.trials;
    const { sample } = segments[trial];
    const graph =
      this.graphs.get(sample) ??
      graphOf(model.sites, model.ends, fixedCouplings(model, sample, this.unit));
    this.graphs.set(sample, graph);
    return graph;
  }

  /** All rows are read at once, since each read waits for the device. */
  private async readPopulations(): Promise<void> {
    const { engine, model, shape, count } = this.trials;
    const slots = counting(0, this.turns.length).filter((slot) => this.turns[slot] > 0);
    const rows = engine.read(slots);
    for (let trial = 0; trial < count; trial++) this.populations.push([]);
    for (const [k, slot] of slots.entries()) {
      const trial = Math.floor(slot / shape.width);
      const spins = new Int8Array(model.sites + 1).fill(1);
      spins.set(spinsOfRow(rows.subarray(k * engine.rowWords), model.sites));
      this.populations[trial].push({ ...stateOf(this.graphOf(trial), spins), slot });
      await breathe();
    }
  }

  /** Turns a member so that the fields' site is up, and stores it. */
  private settle(trial: number, time: number, { spins, energy, slot }: Member): void {
    const { engine, model } = this.trials;
    if (spins[model.sites] < 0) for (let site = 0; site < spins.length; site++) spins[site] *= -1;
    const row = rowOfSpins(spins.subarray(0, model.sites));
    engine.write(slot, row);
    this.trials.note(trial, time, energy * this.unit + model.offset, row);
  }

  private keepOnly(trial: number, living: Member[]): void {
    for (const member of this.populations[trial])
      if (!living.includes(member)) this.turns[member.slot] = 0;
    this.populations[trial] = living;
  }

  private advance(trial: number, step: number, time: number): void {
    if (step === this.size) this.keepOnly(trial, distinct(this.populations[trial]));
    const population = this.populations[trial];
    if (step < this.size) {
      const member = population.find(({ slot }) => this.turns[slot] === step + 1);
      if (member)
        this.settle(trial, time, Object.assign(member, polish(this.graphOf(trial), member)));
    } else if (population.length > 1) {
      const stream = new Stream(this.trials.keyOf(trial), time, highWord(time));
      const { dead, born } = breed(this.graphOf(trial), population, stream);
      if (born) this.settle(trial, time, Object.assign(dead as Member, born));
      else
        this.keepOnly(
          trial,
          population.filter((member) => member !== dead),
        );
    }
  }

  async step(step: number, time: number): Promise<void> {
    if (this.populations.length === 0) await this.readPopulations();
    for (let trial = 0; trial < this.trials.count; trial++) {
      this.advance(trial, step, time);
      await breathe();
    }
  }
}

export function breeding(plan: Plan, population: number): Phase {
  return {
    steps: (1 + GENERATIONS) * population,
    width: shapeOf(plan).width,
    onLadder: false,
    sweeps: 0,
    workerFor: (trials) => new Breeder(trials, population),
  };
}
