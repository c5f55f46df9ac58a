// The commented configs that `lehr init` writes. Each runs in seconds. A line such as `# key = 1`
// is a choice that may be switched on as it stands.

import { pathToFileURL } from 'node:url';
import { packagePath } from '../base/package.js';

/** A method's page under docs/, a lattice that suits it, and the keys of its table after the name. */
interface Starter {
  page: string;
  shape?: string;
  /** Set if it is not for glasses. */
  couplings?: string;
  keys: string;
}

export const STARTERS: Record<string, Starter> = {
  'population-annealing': {
    page: 'population-annealing.md',
    keys: `replicas = 20_000 # raise this first if the results carry warnings
sweeps = 10 # at each temperature
betas = { from = 0.0, to = 2.0, count = 51 } # or a list; or temperatures, in the same forms
# runs = 4 # independent populations, combined by weighted averages`,
  },
  'parallel-tempering': {
    page: 'tempering.md',
    keys: `temperatures = { from = 0.8, to = 2.0, count = 12, spacing = "geometric" } # or betas
sweeps = 100_000 # in all; raise it and run again to extend a finished job
# warmup = 20_000 # by default half of the sweeps
# tune = "acceptance" # moves the inner temperatures until all swap rates are equal`,
  },
  canonical: {
    page: 'tempering.md',
    keys: `temperatures = [1.5, 2.0, 2.5] # or betas; each has chains of its own
sweeps = 100_000 # in all; raise it and run again to extend a finished job
# warmup = 20_000 # by default half of the sweeps
# copies = 32 # independent chains at each temperature`,
  },
  'simulated-tempering': {
    page: 'simulated-tempering.md',
    keys: `betas = { from = 0.4, to = 1.2, count = 12 } # the inner ones are tuned; a list stays as it is
sweeps = 100_000 # in all; raise it and run again to extend a finished job
copies = 32 # in pairs, each of which walks over the temperatures by itself
# warmup = 20_000 # in which the weights are found; by default half of the sweeps`,
  },
  multicanonical: {
    page: 'multicanonical.md',
    shape: '[4, 4, 4]',
    keys: `betas = { from = 0.0, to = 1.5, count = 16 } # where to report; the walk covers all of them
sweeps = 50_000 # in all; raise it and run again to extend a finished job
# warmup = 20_000 # in which the weights are found; by default half of the sweeps
# copies = 64 # walkers, which share one histogram`,
  },
  pseudocritical: {
    page: 'critical-point.md',
    shape: '[12, 12, 12]',
    couplings: 'ferromagnetic',
    keys: `sweeps = 10_000 # in all; raise it and run again to extend a finished job
# warmup = 2000 # in which the coupling is sought; by default half of the sweeps
# u = 1.6 # the value of <m^4>/<m^2>^2 that is sought`,
  },
  'invaded-cluster': {
    page: 'critical-point.md',
    shape: '[48, 48]',
    couplings: 'ferromagnetic',
    keys: `sweeps = 2000 # in all; raise it and run again to extend a finished job
# warmup = 100 # by default half of the sweeps
# copies = 16 # independent replicas`,
  },
  'simulated-annealing': {
    page: 'ground-states.md',
    keys: `replicas = 10_000 # independent anneals
sweeps = 20 # at each temperature
# betas = { from = 0.1, to = 3.0, count = 30 } # by default they follow from the couplings`,
  },
  'ground-state': {
    page: 'ground-states.md',
    keys: `runs = 2 # for each sample in each round; rounds double in length until three agree
# rounds = 10 # at most so many`,
  },
  'ground-state-tail': {
    page: 'ground-states.md',
    shape: '[4, 4]',
    keys: `steps = 2000 # for each walker; a step changes the bonds and searches for the ground state
pilot = 500 # independent samples, to which the guide of the walk is fitted
population = 6 # of each search; larger models need more
# walkers = 64`,
  },
  quench: {
    page: 'quench.md',
    shape: '[24, 24, 24]',
    keys: `temperatures = [0.7] # just one
replicas = 256 # each starts from random spins
sweeps = 1000
# times_per_decade = 10 # how often it measures`,
  },
};

export function starterFor(method: string): string {
  const { page, shape = '[6, 6, 6]', couplings, keys } = STARTERS[method];
  return `#:schema ${pathToFileURL(packagePath('dist/config.schema.json')).href}
# A job for lehr. All its keys are in docs/config.md and docs/${page}.

seed = 1 # the same seed gives the same results on any machine; if absent, one is drawn

[model] # H = -sum J s s - sum h s
lattice = "hypercubic" # or "triangular", or "complete" for Sherrington-Kirkpatrick
shape = ${shape}
boundary = "periodic" # or "open"
couplings = "${couplings ?? 'bimodal'}"${couplings ? '' : ' # or "gaussian", "ferromagnetic", "fully-frustrated", ...'}
samples = 1 # disorder samples; several are averaged
# field = 0.1
# For your own bonds, put file = "bonds.txt" and as = "ising" in place of the first four keys.

[method]
name = "${method}"
${keys}

[checkpoint]
every = "10m"

# For lehr submit:
# [slurm]
# nodes = 2
# ranks_per_node = 32
# time = "02:00:00"
`;
}
