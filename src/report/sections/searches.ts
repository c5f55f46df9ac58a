import type { Analysis, Extrapolation } from '../../analysis/findings.js';
import { maximum, power, range } from '../../base/math.js';
import { plural } from '../../base/text.js';
import { typeset } from '../notation.js';
import { number, withError } from '../numbers.js';
import { chart } from '../plot/chart.js';
import { joined } from '../plot/points.js';
import { GREY, styleOf } from '../plot/theme.js';
import { estimateAt, heatAxis, pointAt } from '../rows.js';
import type { Figure, Section } from '../section.js';
import { bySubject, cumulative } from '../series.js';
import type { Subject } from '../subject.js';
import { bestStates } from './best-states.js';

function extrapolation(fit: Extrapolation): Figure {
  const { points, energy_per_spin: limit, amplitude, exponent } = fit;
  const measured = points.map(({ side, energy_per_spin }) =>
    pointAt(power(side, -exponent.mean), energy_per_spin),
  );
  const widest = maximum(measured.map(({ x }) => x));
  const line = range(2).map((k) => ({
    x: k * widest,
    y: limit.mean + amplitude.mean * k * widest,
  }));
  return {
    name: 'ground-state-extrapolation',
    title: 'Extrapolation in $L$',
    caption:
      `The fit $e_∞ + a L^{−}^b$ has $a$ = ${withError(amplitude)}, $b$ = ${withError(exponent)}${exponent.error === 0 ? ' (fixed)' : ''}, ` +
      `and $χ^2$ = ${number(fit.chi_squared, 2)} on ${plural(fit.degrees_of_freedom, 'degree')} of freedom.`,
    spec: chart({
      x: { title: `$L^{${number(-exponent.mean, 3)}}$` },
      y: { title: 'Ground-state energy per spin' },
      series: [
        { label: 'Fit', colour: GREY, shape: 'circle', curve: line },
        {
          label: typeset('$L$ = ') + points.map(({ side }) => side).join(', '),
          ...styleOf(0),
          points: measured,
        },
        {
          label: typeset('$e_∞$ = ') + withError(limit),
          ...styleOf(1),
          points: [pointAt(0, limit)],
        },
      ],
    }),
  };
}

function cooling(subjects: Subject[]): Figure {
  const { axis, of, omitted } = heatAxis(subjects.flatMap(({ results }) => results.temperatures));
  const series = bySubject(subjects, ({ results }) =>
    joined(results.temperatures.map((row) => pointAt(of(row), estimateAt(row, 'energy_per_spin')))),
  );
  return {
    name: 'cooling',
    title: 'Cooling curve',
    caption: `The mean after each temperature of the anneal. It is no thermal average.${omitted}`,
    spec: chart({ x: axis, y: { title: 'Energy per spin $E/N$' }, series }),
  };
}

function success(subjects: Subject[]): Figure {
  const series = bySubject(subjects, ({ results: { search } }) => {
    const rounds = search && search.rounds.length > 1 ? search.rounds : [];
    return joined(rounds.map((round) => pointAt(round.sweeps, round.success_probability)));
  });
  return {
    name: 'success',
    title: 'Success by round',
    caption:
      'The share of runs that reach the least energy known. Later rounds have only the harder samples.',
    spec: chart({
      x: { title: 'Sweeps', log: true, whole: true },
      y: { title: 'Chance of success', include: [0, 1] },
      series,
    }),
  };
}

function energies(subjects: Subject[]): Figure {
  const series = bySubject(subjects, ({ results: { samples, spins } }) => ({
    curve:
      samples.length > 1 ? cumulative(samples.map(({ best_energy }) => best_energy / spins)) : [],
  }));
  return {
    name: 'ground-state-energies',
    title: 'Least energies of the samples',
    caption: 'Their cumulative distribution.',
    spec: chart({
      x: { title: 'Energy per spin $E_0/N$' },
      y: { title: 'Share of samples at or below' },
      series,
    }),
  };
}

function tail(subjects: Subject[]): Figure {
  const series = bySubject(subjects, ({ results: { tail, spins } }) => ({
    points: (tail?.bins ?? []).map(({ from, to, probability }) =>
      pointAt((from + to) / (2 * spins), probability, (to - from) / spins),
    ),
  }));
  return {
    name: 'ground-state-tail',
    title: 'Distribution of ground-state energies',
    caption:
      'A density over the disorder. Bins with few visits, at the ends, have unreliable errors.',
    spec: chart({
      x: { title: 'Ground-state energy per spin $e_0$' },
      y: { title: '$P(e_0)$', log: true },
      series,
    }),
  };
}

export function searches(all: Subject[], { ground_state }: Analysis): Section {
  const subjects = all.filter(({ results }) => results.search);
  return {
    title: 'Lowest energies',
    figures: [
      ...(ground_state ? [extrapolation(ground_state)] : []),
      energies(subjects),
      cooling(subjects),
      success(subjects),
      tail(all),
    ],
    tables: bestStates(all),
  };
}
