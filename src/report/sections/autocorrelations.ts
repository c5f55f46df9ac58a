import type { Distribution } from '../../store/results.js';
import { chart } from '../plot/chart.js';
import { joined } from '../plot/points.js';
import { estimateAt, temperatureLabel, thermalRows } from '../rows.js';
import type { Figure } from '../section.js';
import { againstHeat, bySubject } from '../series.js';
import type { Subject } from '../subject.js';

const SERIES = { energy: '$E$', q2: '$q^2$', m2: '$m^2$' };

/** From the sum over lags where the run has one, since that has an error bar; else from the blocks. */
function time(subjects: Subject[], name: string, symbol: string): Figure {
  return againstHeat(subjects, {
    name: `tau-${name}`,
    title: `Autocorrelation time of ${symbol}`,
    caption: 'Independent measurements give half their interval.',
    y: { title: `$τ_{int}$ of ${symbol} (sweeps)`, log: true, include: [0] },
    value: (row) => estimateAt(row, row[`tau_int_${name}`] ? `tau_int_${name}` : `tau_${name}`),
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
    name: `autocorrelation-${name}`,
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

export function autocorrelations(subjects: Subject[]): Figure[] {
  return [time, decay].flatMap((figure) =>
    Object.entries(SERIES).map(([name, symbol]) => figure(subjects, name, symbol)),
  );
}
