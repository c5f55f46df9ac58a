import { recordOf } from '../../base/records.js';
import type { Estimate } from '../../stats/estimate.js';
import type { Distribution, Row } from '../../store/results.js';
import type { Content } from '../html.js';
import { number, withError } from '../numbers.js';
import { chart } from '../plot/chart.js';
import { joined } from '../plot/points.js';
import { fileName, ownFields } from '../quantities.js';
import { rowTable, type Column } from '../row-table.js';
import { estimateAt, temperatureLabel, thermalRows } from '../rows.js';
import type { Figure } from '../section.js';
import { againstHeat, bySubject } from '../series.js';
import type { Subject } from '../subject.js';

/** The name of each series that a chain may follow, with its symbol. */
function seriesOf(subjects: Subject[]): [string, string][] {
  const own = recordOf(ownFields(subjects), (field) => field);
  return Object.entries({ energy: '$E$', q2: '$q^2$', m2: '$m^2$', ...own });
}

/** From the sum over lags where the run has one, since that has an error bar; else from the blocks. */
function timeAt(row: Row, name: string): Estimate {
  return estimateAt(row, row[`tau_int_${name}`] ? `tau_int_${name}` : `tau_${name}`);
}

function time(subjects: Subject[], name: string, symbol: string): Figure {
  return againstHeat(subjects, {
    name: `tau-${fileName(name)}`,
    title: `Autocorrelation time of ${symbol}`,
    caption: 'Independent measurements give half their interval.',
    y: { title: `$τ_{int}$ of ${symbol} (sweeps)`, log: true, include: [0] },
    value: (row) => timeAt(row, name),
  });
}

function decay(subjects: Subject[], name: string, symbol: string): Figure {
  const series = subjects.flatMap((subject) => {
    const rows = thermalRows(subject).filter((row) => estimateAt(row, `tau_int_${name}`).mean > 0);
    const tau = (row: object): number => estimateAt(row, `tau_int_${name}`).mean;
    const slowest = rows.sort((a, b) => tau(a) - tau(b)).at(-1);
    if (!slowest) return [];
    const { mean, error } = slowest[`rho_${name}`] as Distribution;
    const label = `${subject.label}, ${temperatureLabel(slowest)}`;
    return bySubject([{ ...subject, label }], () =>
      joined(mean.map((y, x) => ({ x, y, error: error[x] }))),
    );
  });
  return {
    name: `autocorrelation-${fileName(name)}`,
    title: `Autocorrelation of ${symbol}`,
    caption: 'At the temperature where it lasts longest. It should reach zero before the last lag.',
    spec: chart({
      x: { title: 'Lag $t$ (measurements)', whole: true },
      y: { title: `$ρ(t)$ of ${symbol}`, include: [0] },
      guides: [{ y: 0 }],
      series,
    }),
  };
}

/** Of a custom model's chains. */
export function timesTable(subject: Subject): Content {
  const rows = thermalRows(subject);
  const inPrint = (time: Estimate): string =>
    Number.isFinite(time.error) ? withError(time) : number(time.mean, 3);
  const columns = seriesOf([subject])
    .filter(([name]) => rows.some((row) => Number.isFinite(timeAt(row, name).mean)))
    .map(([name, symbol]): Column => [`$τ_{int}$(${symbol})`, (row) => inPrint(timeAt(row, name))]);
  if (!subject.results.observables || columns.length === 0) return undefined;
  const label = rows.length === 1 ? `${subject.label}, in sweeps` : subject.label;
  return rowTable(label, rows, 'temperature', {
    columnsOf: () => columns,
    what: 'autocorrelation times in sweeps,',
  });
}

export function autocorrelations(subjects: Subject[]): Figure[] {
  return [time, decay].flatMap((figure) =>
    seriesOf(subjects).map(([name, symbol]) => figure(subjects, name, symbol)),
  );
}
