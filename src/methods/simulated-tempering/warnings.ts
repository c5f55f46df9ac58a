import { isSymmetric, type IsingModel } from '../../model/model.js';
import { Diagnosis } from '../chains/equilibration.js';
import { roundTrips, type History } from '../chains/history.js';
import type { Plan as ChainPlan } from '../chains/plan.js';
import { fewRoundTrips, Symptoms, type Symptom } from '../symptoms.js';
import type { Plan } from './plan.js';

interface Evidence {
  trips: number;
  walkers: number;
  /** Of the visits, by rung. */
  shares: number[];
}

const SYMPTOMS: Symptom<Evidence>[] = [
  fewRoundTrips('the temperatures'),
  {
    // Most often a state lower than any that the tuning saw traps the walkers at the cold end.
    shows: ({ shares }) => shares.some((share) => share * shares.length < 0.1),
    words:
      'some temperature had under a tenth of its share of the visits, so the weights are off. Raise method.warmup, or add temperatures',
  },
];

/** The symptoms of chains, and those of a walk through temperatures. */
export class WalkDiagnosis {
  private readonly chains: Diagnosis;
  private readonly own: Symptoms<Evidence>;

  constructor(
    private readonly plan: Plan,
    asChains: ChainPlan,
    model: IsingModel,
  ) {
    // Of no copies the chains ask no round trips; the walkers' are counted here.
    this.chains = new Diagnosis({ ...asChains, copies: 0, symmetric: isSymmetric(model) });
    this.own = new Symptoms(SYMPTOMS, plan.samples);
  }

  /** Whether the sample looks to be in equilibrium. */
  examine(sample: number, history: History, shares: number[]): boolean {
    const walkers = this.plan.copies / this.plan.walker;
    const isSound = this.own.examine(sample, { trips: roundTrips(history), walkers, shares });
    return this.chains.examine(sample, history) && isSound;
  }

  warnings(): string[] {
    return [...this.own.warnings(), ...this.chains.warnings()];
  }
}
