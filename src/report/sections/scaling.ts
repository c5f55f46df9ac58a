import {
  SCALING_OBSERVABLES,
  type Analysis,
  type Collapse,
  type Crossing,
} from '../../analysis/findings.js';
import { power } from '../../base/math.js';
import { table } from '../html.js';
import { typeset } from '../notation.js';
import { number, withError } from '../numbers.js';
import { extent } from '../plot/axis.js';
import { chart } from '../plot/chart.js';
import { axisTitle, fileName, OBSERVABLES } from '../quantities.js';
import { temperatureOf, thermalRows } from '../rows.js';
import type { Figure, Section } from '../section.js';
import type { Subject } from '../subject.js';
import { measuredAndCurve } from './observables.js';

/** With no collapse to go by, the plot of a crossing reaches this share of its temperature to either side. */
const REACH = 0.2;

function crossingFigure(subjects: Subject[], crossings: Crossing[], collapse?: Collapse): Figure {
  const { observable, temperature, sides } = crossings[crossings.length - 1];
  const title = axisTitle(OBSERVABLES[observable]);
  const [low, high] = extent(crossings.map((crossing) => crossing.temperature.mean));
  const reach = collapse ? 3 * collapse.window * power(sides[1], -1 / collapse.nu.mean) : REACH;
  const isNear = (value: number): boolean =>
    value > low * (1 - reach) && value < high * (1 + reach);
  return {
    name: `crossing-${fileName(observable)}`,
    title: `Crossing of ${OBSERVABLES[observable].symbol}`,
    caption: `The dashed line is where $L$ = ${sides.join(' and ')} cross, at $T$ = ${withError(temperature)}.`,
    spec: chart({
      x: { title: 'Temperature $T$' },
      y: { title },
      series: measuredAndCurve(subjects, observable, (row) =>
        isNear(temperatureOf(row)) ? temperatureOf(row) : NaN,
      ),
      guides: [{ x: temperature.mean }],
    }),
  };
}

function collapseFigure(subjects: Subject[], collapse: Collapse): Figure {
  const { observable, sides, t_c, nu, window } = collapse;
  const fitted = subjects.filter(({ side }) => side !== undefined && sides.includes(side));
  const series = measuredAndCurve(fitted, observable, (row, { side = NaN }) => {
    const x = (temperatureOf(row) / t_c.mean - 1) * power(side, 1 / nu.mean);
    return Math.abs(x) <= 2 * window ? x : NaN;
  });
  return {
    name: `collapse-${fileName(observable)}`,
    title: `Scaling collapse of ${OBSERVABLES[observable].symbol}`,
    caption: 'The fit used what lies between the dashed lines.',
    spec: chart({
      heading: typeset(`$T_{c}$ = ${withError(t_c)}, $ν$ = ${withError(nu)}`),
      x: { title: '$L^{1/ν} (T − T_{c}) / T_{c}$', include: [-window, window] },
      y: { title: axisTitle(OBSERVABLES[observable]) },
      series,
      guides: [{ x: -window }, { x: window }],
    }),
  };
}

export function scaling(all: Subject[], { crossings, collapses }: Analysis): Section {
  const subjects = all.filter(
    (subject) => subject.side !== undefined && thermalRows(subject).length > 0,
  );
  const figures = SCALING_OBSERVABLES.flatMap((name) => {
    const own = crossings.filter(({ observable }) => observable === name);
    const collapse = collapses.find(({ observable }) => observable === name);
    return [
      ...(own.length > 0 ? [crossingFigure(subjects, own, collapse)] : []),
      ...(collapse ? [collapseFigure(subjects, collapse)] : []),
    ];
  });
  const symbolOf = ({ observable }: Crossing | Collapse): string =>
    typeset(OBSERVABLES[observable].symbol);
  return {
    title: 'Crossings and collapse',
    figures,
    tables: [
      crossings.length > 0 &&
        table(
          ['Crossing of', '$L$', '$T$', 'Value'].map(typeset),
          crossings.map((one) => [
            symbolOf(one),
            one.sides.join(', '),
            withError(one.temperature),
            withError(one.value),
          ]),
          'numbers',
        ),
      collapses.length > 0 &&
        table(
          ['Collapse of', '$L$', '$T_{c}$', '$ν$', 'Quality (near 1 is good)'].map(typeset),
          collapses.map((one) => [
            symbolOf(one),
            one.sides.join(', '),
            withError(one.t_c),
            withError(one.nu),
            number(one.quality, 2),
          ]),
          'numbers',
        ),
    ],
  };
}
