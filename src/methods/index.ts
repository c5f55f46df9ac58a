import { groundStateTail } from './bond-walk/index.js';
import { canonical, parallelTempering } from './chains/index.js';
import { invadedCluster, pseudocritical } from './critical-point/index.js';
import { groundState, simulatedAnnealing } from './ground-states/index.js';
import type { MethodKind } from './method.js';
import { multicanonical } from './multicanonical/index.js';
import { populationAnnealing } from './population-annealing/index.js';
import { quench } from './quench/index.js';
import { simulatedTempering } from './simulated-tempering/index.js';

export const METHODS: Record<string, MethodKind> = {
  'population-annealing': populationAnnealing,
  'parallel-tempering': parallelTempering,
  canonical,
  'simulated-annealing': simulatedAnnealing,
  'ground-state': groundState,
  'ground-state-tail': groundStateTail,
  quench,
  'simulated-tempering': simulatedTempering,
  multicanonical,
  pseudocritical,
  'invaded-cluster': invadedCluster,
};
