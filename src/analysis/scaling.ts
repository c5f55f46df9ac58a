// What several sizes of one model show together.

import { maximum } from '../base/math.js';
import { rounded } from '../base/text.js';
import { isingConfig } from '../model/build.js';
import { Stream, streamKey } from '../random/streams.js';
import { collapseOf } from './collapse.js';
import { crossingOf, type Size } from './crossings.js';
import { errorsOf, redrawn, type Curve } from './curve.js';
import type { Dataset } from './dataset.js';
import { extrapolate, usualExponent } from './extrapolation.js';
import { SCALING_OBSERVABLES, type Analysis, type ScalingObservable } from './findings.js';
import { coverageOf, essenceOf } from './kinship.js';
import { isDisordered, shapeOf } from './models.js';

/** With fewer samples, the scatter between them is itself a guess. */
const LEAST_SAMPLES = 10;
const WORST_QUALITY = 4;
/** A free exponent leaves a fit of so many sizes one degree of freedom. */
const SIZES_FOR_EXPONENT = 4;

/** All of a lattice model but its size and the seed of its bonds. */
function familyOf({ runs: [run] }: Dataset): string {
  const shape = shapeOf(run) ?? [];
  const keys = [...essenceOf(run)].filter(
    ([key]) => key.startsWith('model.') && !['model.shape', 'model.disorder_seed'].includes(key),
  );
  return JSON.stringify([keys, shape.map((side) => (side > 1 ? side / maximum(shape) : 0))]);
}

/** Whether there are sizes to compare. If there are several but they do not fit together, it says so. */
function areSizes(datasets: Dataset[], warnings: string[]): boolean {
  if (new Set(datasets.map(({ side }) => side)).size < 2) return false;
  const stranger = datasets.find((dataset) => familyOf(dataset) !== familyOf(datasets[0]));
  const twin = datasets.findIndex(({ side }, k) => k > 0 && side === datasets[k - 1].side);
  if (stranger) {
    warnings.push(
      `Sizes are not compared: ${datasets[0].name} and ${stranger.name} differ in more than size. Give the runs of one model.`,
    );
  } else if (twin > 0) {
    warnings.push(
      `Sizes are not compared: ${datasets[twin - 1].name} and ${datasets[twin].name} have one size, but cannot be merged. Leave one out.`,
    );
  }
  return !stranger && twin < 0;
}

function sizesOf(curves: Map<Dataset, Curve>, observable: ScalingObservable): Size[] {
  return [...curves].flatMap(([{ side }, { betas, traces }]) => {
    const trace = traces[observable];
    if (!side || !trace?.values.some(Number.isFinite)) return [];
    const redraws = redrawn(trace, new Stream(streamKey(0, 'bootstrap', side, 1)));
    return [{ side, betas, values: trace.values, errors: errorsOf(trace), redraws }];
  });
}

/** `curves` are of lattices, by rising size. */
export function criticalPoints(
  curves: Map<Dataset, Curve>,
  window: number,
  warnings: string[],
): Pick<Analysis, 'crossings' | 'collapses'> {
  const found: Pick<Analysis, 'crossings' | 'collapses'> = { crossings: [], collapses: [] };
  const datasets = [...curves.keys()];
  if (!areSizes(datasets, warnings)) return found;
  if (
    ![...curves.values()].some(({ traces }) => SCALING_OBSERVABLES.some((name) => traces[name]))
  ) {
    warnings.push(
      `Sizes are not compared: the model has none of the fields whose curves cross (${SCALING_OBSERVABLES.join(', ')}).`,
    );
    return found;
  }
  for (const observable of SCALING_OBSERVABLES) {
    const sizes = sizesOf(curves, observable);
    const crossings = sizes
      .slice(1)
      .flatMap((large, k) => crossingOf(observable, sizes[k], large) ?? []);
    found.crossings.push(...crossings);
    const last = crossings.at(-1);
    if (!last) continue;
    const collapse = collapseOf(observable, sizes, last.temperature.mean, window);
    if (collapse) found.collapses.push(collapse);
    if (!collapse) {
      warnings.push(
        `No collapse of ${observable} was found near T = ${rounded(last.temperature.mean)}. Run every size on both sides of it.`,
      );
    } else if (collapse.quality > WORST_QUALITY) {
      warnings.push(
        `The curves of ${observable} do not collapse within their errors (quality ${rounded(collapse.quality, 2)}), so corrections to scaling matter. ` +
          'Leave out the smallest size, or lower --window.',
      );
    }
  }

  for (const [k, large] of datasets.slice(1).entries()) {
    if (found.crossings.some(({ sides }) => sides[1] === large.side)) continue;
    warnings.push(
      `${datasets[k].name} and ${large.name} show no crossing: their curves are not three error bars apart on both sides of one. ` +
        'If there is a transition, widen the temperatures around it, or gather more data.',
    );
  }
  const few = datasets.find(
    ({ runs }) => isDisordered(runs[0]) && coverageOf(runs).size < LEAST_SAMPLES,
  );
  if (few && found.crossings.length > 0)
    warnings.push(
      `${few.name} has fewer than ${LEAST_SAMPLES} samples, so a crossing says little about the model. Raise model.samples.`,
    );
  return found;
}

/** `datasets` are searches on lattices, by rising size. */
export function groundState(
  datasets: Dataset[],
  exponent: number | undefined,
  warnings: string[],
): Analysis['ground_state'] {
  if (!areSizes(datasets, warnings)) return undefined;
  const points = datasets.flatMap(({ side, results: { search } }) =>
    side && search ? { side, energy_per_spin: search.energy_per_spin } : [],
  );
  const bare = points.find(({ energy_per_spin }) => !(energy_per_spin.error > 0));
  if (bare) {
    warnings.push(
      `Ground-state energies are not extrapolated: that of L = ${bare.side} has no error bar. Raise model.samples.`,
    );
    return undefined;
  }

  const start = exponent ?? usualExponent(isingConfig(datasets[0].runs[0].job.model));
  const isFree = exponent === undefined && points.length >= SIZES_FOR_EXPONENT;
  let fit = extrapolate(points, start, isFree);
  if (exponent === undefined && !(isFree && fit.exponent.error < fit.exponent.mean / 2)) {
    fit = extrapolate(points, start, false);
    warnings.push(
      `These sizes do not fix the exponent of the ground-state energies, so it is held at ${rounded(start, 3)}, and the error of the limit leaves that out. ` +
        'Add sizes or samples, or give --exponent.',
    );
  }
  const { chi_squared: chiSquared, degrees_of_freedom: freedom } = fit;
  if (freedom > 0 && chiSquared > freedom + 4 * Math.sqrt(2 * freedom)) {
    warnings.push(
      `The ground-state energies do not follow one power of L (chi^2 = ${rounded(chiSquared, 3)} for ${freedom} degrees of freedom). Leave out the smallest size.`,
    );
  }
  return fit;
}
