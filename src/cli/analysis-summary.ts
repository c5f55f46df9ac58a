import {
  SCALING_OBSERVABLES,
  type Analysis,
  type DatasetAnalysis,
  type Extrapolation,
} from '../analysis/findings.js';
import { recordOf } from '../base/records.js';
import { formatTable, plural, rounded, visible } from '../base/text.js';
import type { Estimate } from '../stats/estimate.js';
import { formatEstimate } from '../stats/format.js';
import { firstFew, someOf } from './summary.js';

const THERMAL = { 'E/N': 'energy_per_spin', 'C/N': 'specific_heat' };
const OF_SPINS = {
  '|m|': 'abs_magnetization',
  binder_m: 'binder_m',
  'q^2': 'q2',
  binder_q: 'binder_q',
  xi_over_l: 'xi_over_l',
};

function headline({ name, samples, curve_by, density_of_states }: DatasetAnalysis): string {
  const facts = [
    plural(samples, 'sample'),
    curve_by && `curve by ${curve_by === 'interpolation' ? curve_by : `${curve_by} reweighting`}`,
    density_of_states && `density of states at ${density_of_states.rows.length} energies`,
  ];
  return `${visible(name)}: ${facts.filter(Boolean).join('; ')}`;
}

function curveTable(rows: DatasetAnalysis['curve'], observables?: string[]): string {
  const own = observables && [...firstFew(observables), ...SCALING_OBSERVABLES];
  const columns = Object.entries({
    ...THERMAL,
    ...(own ? recordOf(own, (name) => name) : OF_SPINS),
  }).filter(([, name]) => Object.hasOwn(rows[0], name));
  return formatTable([
    ['T', 'beta', ...columns.map(([title]) => title)],
    ...rows.map((row) => [
      row.beta > 0 ? rounded(row.temperature, 6) : 'inf',
      rounded(row.beta, 6),
      ...columns.map(([, name]) => formatEstimate(row[name] as Estimate)),
    ]),
  ]);
}

function groundStateLines(fit: Extrapolation): string {
  const rows = fit.points.map(({ side, energy_per_spin }) => [
    String(side),
    formatEstimate(energy_per_spin),
  ]);
  const table = formatTable([['L', 'E0/N'], ...rows, ['inf', formatEstimate(fit.energy_per_spin)]]);
  const form = `a = ${formatEstimate(fit.amplitude)}, b = ${formatEstimate(fit.exponent)}`;
  const freedom = `${plural(fit.degrees_of_freedom, 'degree')} of freedom`;
  return `${table}\nFit of e + a L^-b: ${form}; chi^2 = ${rounded(fit.chi_squared, 2)} for ${freedom}`;
}

/** Curves are shown whole if their temperatures were `asked` for, and in part if there is just one. */
export function analysisSummary(analysis: Analysis, asked: boolean): string {
  const { datasets, crossings, collapses, ground_state, complete, warnings } = analysis;
  const described = datasets.map((dataset) => {
    const rows = asked ? dataset.curve : datasets.length === 1 ? someOf(dataset.curve) : [];
    return rows.length > 0
      ? `${headline(dataset)}\n${curveTable(rows, dataset.observables)}`
      : headline(dataset);
  });
  const titled = (titles: string[], rows: string[][]): string =>
    rows.length > 0 ? formatTable([titles, ...rows]) : '';
  const sections = [
    described.join(asked ? '\n\n' : '\n'),
    titled(
      ['crossing of', 'sizes', 'T', 'value'],
      crossings.map((own) => [
        own.observable,
        own.sides.join(', '),
        ...[own.temperature, own.value].map(formatEstimate),
      ]),
    ),
    titled(
      ['collapse of', 'T_c', 'nu', 'window', 'quality'],
      collapses.map((own) => [
        own.observable,
        ...[own.t_c, own.nu].map(formatEstimate),
        ...[own.window, own.quality].map((value) => rounded(value, 2)),
      ]),
    ),
    ground_state ? groundStateLines(ground_state) : '',
    [
      ...(complete ? [] : ['Some runs are unfinished: these are the numbers so far.']),
      ...warnings.map((text) => `Warning: ${visible(text)}`),
    ].join('\n'),
  ];
  return `${sections.filter(Boolean).join('\n\n')}\n`;
}
