import { clamp, mean, range, sum } from '../base/math.js';
import { recordOf } from '../base/records.js';
import { formatTable, plural, rounded, withCommas } from '../base/text.js';
import { meanAndError, type Estimate } from '../stats/estimate.js';
import type { CriticalPoint, Results, Row } from '../store/results.js';
import { formatEstimate } from '../stats/format.js';
import { searchTable, tailTable } from './search-summary.js';

const MOST_ROWS = 11;
const MOST_OBSERVABLES = 3;

function estimate(name: string): (row: Row) => string {
  return (row) => (row[name] ? formatEstimate(row[name] as Estimate) : '-');
}

function diagnostic(
  value: (all: Record<string, number>) => number,
  decimals: number,
): (row: Row) => string {
  return (row) => {
    const number = value((row.diagnostics ?? {}) as Record<string, number>);
    return Number.isFinite(number) ? number.toFixed(decimals) : '-';
  };
}

type Columns = Record<string, (row: Row) => string>;

const THERMAL: Columns = {
  beta: ({ beta, temperature }) => (temperature === 0 ? 'inf' : rounded(beta, 5)),
  'E/N': estimate('energy_per_spin'),
  'C/N': estimate('specific_heat'),
  'ln Z': estimate('log_z'),
};

const MIXING: Columns = {
  'R/rho_t': diagnostic(({ population, rho_t }) => population / rho_t, 0),
  swaps: diagnostic(({ swap_rate }) => swap_rate, 2),
};

const OF_SPINS: Columns = {
  sweeps: ({ sweeps }) => (typeof sweeps === 'number' ? String(sweeps) : '-'),
  ...THERMAL,
  'q^2': estimate('q2'),
  xi_12: estimate('xi_12'),
  'T(reservoirs)': estimate('reservoir_temperature'),
  'tau_int(m^2)': estimate('tau_int_m2'),
  ...MIXING,
  'tau(q^2)': diagnostic(({ tau_q2 }) => tau_q2, 0),
};

/** Those of a custom model's fields that a terminal has room for. The specific heat has a column anyway. */
export function firstFew(observables: string[]): string[] {
  return observables.filter((name) => name !== 'specific_heat').slice(0, MOST_OBSERVABLES);
}

function columnsOf({ observables }: Results): Columns {
  if (!observables) return OF_SPINS;
  return {
    ...THERMAL,
    ...recordOf(firstFew(observables), estimate),
    'no defects': estimate('defect_free_share'),
    ...MIXING,
    'tau(E)': diagnostic(({ tau_energy }) => tau_energy, 0),
  };
}

/** Rows spread evenly from the first to the last. */
export function someOf<Item>(rows: Item[]): Item[] {
  const count = clamp(rows.length, 0, MOST_ROWS);
  return range(count).map((k) => rows[Math.round((k * (rows.length - 1)) / (count - 1 || 1))]);
}

/** A custom model's sample may have no best energy, or no entry at all. */
function bestLine({ samples: all, spins, observables }: Results): string | undefined {
  const samples = all.filter(({ best_energy }) => Number.isFinite(best_energy));
  const per = observables ? 'per site' : 'per spin';
  if (samples.length === 0) return undefined;
  if (samples.length > 1) {
    const energy = meanAndError(samples.map(({ best_energy }) => best_energy / spins));
    return `Best energy ${per}: ${formatEstimate(energy)}, over ${plural(samples.length, 'sample')}`;
  }
  const [{ best_energy: energy, best_objective: objective }] = samples;
  const problem = objective === undefined ? '' : `, objective ${rounded(objective, 13)}`;
  return `Best energy: ${rounded(energy, 13)} (${rounded(energy / spins, 7)} ${per})${problem}`;
}

function criticalTable(point: CriticalPoint): string {
  return formatTable([Object.keys(point), Object.values(point).map(formatEstimate)]);
}

function tripsLine({ samples }: Results): string | undefined {
  if (samples.at(0)?.round_trips === undefined) return undefined;
  const trips = sum(samples.map(({ round_trips = 0 }) => round_trips));
  // Stored results have null for the time of a sample that made none.
  const times = samples.map(({ round_trip_sweeps: sweeps }) => sweeps ?? Infinity);
  const time = Number.isFinite(sum(times))
    ? `, of ${rounded(mean(times), 3)} sweeps on average`
    : '';
  return `Round trips: ${withCommas(trips)}${time}`;
}

function densityLine({ density_of_states: density }: Results): string | undefined {
  if (!density?.rows.length) return undefined;
  const [{ energy, log_g }] = density.rows;
  return (
    `Density of states: ${density.rows.length} energies, ` +
    `from ln g = ${formatEstimate(log_g)} at E = ${rounded(energy, 7)}`
  );
}

/** The short table that ends a run, with those columns that the method has. */
export function summaryOf(results: Results): string {
  const rows = someOf(results.times ?? results.temperatures);
  const columns = Object.entries(columnsOf(results))
    .map(([title, cell]) => [title, ...rows.map(cell)])
    .filter((cells) => cells.slice(1).some((text) => text !== '-'));
  const tuned = Object.entries(results.tuned ?? {}).map(
    ([key, value]) => `Tuned: ${key} = ${Array.isArray(value) ? `[${value.join(', ')}]` : value}`,
  );
  const tables = [
    rows.length > 0 &&
      formatTable(range(rows.length + 1).map((line) => columns.map((cells) => cells[line]))),
    results.search && searchTable(results.search),
    results.tail && tailTable(results.tail),
    results.critical_point && criticalTable(results.critical_point),
  ];
  return [
    ...tables.flatMap((table) => (table ? [table, ''] : [])),
    ...[bestLine, tripsLine, densityLine].flatMap((line) => line(results) ?? []),
    ...tuned,
    ...results.warnings.map((warning) => `Warning: ${warning}`),
  ].join('\n');
}
