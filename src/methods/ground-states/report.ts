import { log, range, square, sum } from '../../base/math.js';
import { plural } from '../../base/text.js';
import type { IsingModel } from '../../model/model.js';
import { meanAndError, type Estimate } from '../../stats/estimate.js';
import type { Findings, Row, SampleResult, Tables } from '../../store/results.js';
import { bestResult } from '../best-states.js';
import { nameSamples } from '../sample-names.js';
import type { SampleFinds } from './finds.js';
import { ENERGY_SUMS } from './kernels.js';
import { AGREEING_ROUNDS, type Ledger } from './ledger.js';
import type { Plan } from './plan.js';
import { toleranceOf, type Ending, type Search } from './search.js';

/** The sweeps that independent runs take to succeed with a chance of 99%. */
function sweepsToSolution(cost: number, chance: number): number {
  return chance > 0 ? cost * Math.max(1, log(0.01) / log(1 - chance)) : Infinity;
}

/** Over samples, their scatter; of one sample, the binomial error. */
function successOf(chances: number[], runs: number): Estimate {
  if (chances.length > 1) return meanAndError(chances);
  const [chance] = chances;
  return { mean: chance, error: Math.sqrt((chance * (1 - chance)) / (runs - 1)) };
}

/** A run succeeds if it reaches the least energy that any round has found for its sample. */
export async function reportOn(
  ledger: Ledger,
  search: Search,
  model: IsingModel,
  ending: Ending | undefined,
  tables: Tables,
): Promise<Omit<Findings, 'temperatures'>> {
  const { firstSample, energies, rows, agreeing } = ledger;
  const tolerance = toleranceOf(model);
  const words = rows.length / energies.length;
  const tallies = Array.from(energies, () => ({
    hits: 0,
    runs: 0,
    success_probability: NaN,
    sweeps_to_solution: Infinity,
  }));
  const rounds = ledger.rounds.map(({ sweeps, runs, cost, samples, least, hits }) => {
    const chances = Array.from(samples, (sample, place) => {
      const tally = tallies[sample - firstSample];
      const successes =
        least[place] <= energies[sample - firstSample] + tolerance ? hits[place] : 0;
      tally.hits += successes;
      tally.runs += runs;
      tally.success_probability = successes / runs;
      tally.sweeps_to_solution = sweepsToSolution(cost, successes / runs);
      return successes / runs;
    });
    const median = chances.toSorted((a, b) => a - b)[(chances.length - 1) >> 1];
    return {
      sweeps,
      samples: samples.length,
      runs,
      success_probability: successOf(chances, runs),
      sweeps_to_solution: sweepsToSolution(cost, median),
    };
  });

  const samples: SampleResult[] = [];
  for (const k of range(energies.length).filter((k) => energies[k] < Infinity)) {
    const best = bestResult(model, firstSample + k, rows.subarray(k * words, (k + 1) * words));
    const confirmed = agreeing[k] >= AGREEING_ROUNDS;
    samples.push({ ...best, ...tallies[k], confirmed });
    const row = {
      sample: best.index,
      beta: Infinity,
      temperature: 0,
      best_energy: best.best_energy,
    };
    await tables.sampleRow({ ...row, ...tallies[k], confirmed: Number(confirmed) });
  }
  const energy = meanAndError(samples.map(({ best_energy }) => best_energy / model.sites));
  return {
    search: { ended_by: ending, energy_per_spin: energy, rounds },
    samples,
    warnings: ending === 'rounds' ? warningsOf(samples, search) : [],
  };
}

function warningsOf(samples: SampleResult[], { rounds }: Search): string[] {
  const doubtful = samples.filter(({ confirmed, hits }) => (rounds > 1 ? !confirmed : hits === 1));
  if (doubtful.length === 0) return [];
  const where = nameSamples(
    doubtful.map(({ index }) => index),
    samples.length,
  );
  return [
    rounds > 1
      ? `The least energy was not confirmed in ${plural(rounds, 'round')}${where}, and may be too high. Raise method.sweeps or method.rounds.`
      : `Only one run reached the least energy${where}, so nothing shows that it is the ground state. Give more sweeps or more runs.`,
  ];
}

/** The mean energy after each temperature of an anneal. It is no thermal average. */
export async function coolingCurve(
  plan: Plan,
  all: AsyncGenerator<SampleFinds>,
  spins: number,
): Promise<Row[]> {
  const { betas } = plan;
  const bySample = betas.map((): Estimate[] => []);
  for await (const { energies, bests } of all) {
    betas.forEach((_, rung) => {
      const trials = bests.map((_, trial) =>
        energies.subarray(ENERGY_SUMS * (trial * betas.length + rung)),
      );
      const count = sum(trials.map(([n]) => n));
      if (count < plan.runs) return;
      const centre = sum(trials.map(([n, energy]) => n * energy)) / count;
      const spread = sum(trials.map(([n, energy, own]) => own + n * square(energy - centre)));
      bySample[rung].push({
        mean: centre / spins,
        error: Math.sqrt(spread / (count * (count - 1))) / spins,
      });
    });
  }
  return betas.flatMap((beta, rung) => {
    const found = bySample[rung];
    const energy = found.length > 1 ? meanAndError(found.map((each) => each.mean)) : found[0];
    return found.length > 0 ? [{ beta, temperature: 1 / beta, energy_per_spin: energy }] : [];
  });
}
