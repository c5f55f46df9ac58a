import { log, maximum, range } from '../../base/math.js';
import { typeset } from '../notation.js';
import { number, scientific } from '../numbers.js';

export interface Axis {
  /** In the notation of `typeset`. */
  title: string;
  /** Honoured where the values span enough for it. */
  log?: boolean;
  /** Values that it must reach, such as 0. */
  include?: number[];
  /** Its ends, in place of those that the data give. What lies outside is left out. */
  limits?: [number, number];
  /** Whether it counts something. */
  whole?: boolean;
}

/** Functions that tick labels call in Vega's expressions. */
export const TICK_FORMATS = {
  plainTick: (value: number): string => number(value, 6),
  powerTick: (value: number): string => scientific(value, 6),
};

const MARGIN = 0.04;
/** A narrower range reads better on a linear axis. */
const LEAST_LOG_RATIO = 5;

export function extent(values: number[]): [number, number] {
  return [-maximum(values.map((value) => -value)), maximum(values)];
}

function logTicks(low: number, high: number): { values: number[]; labelExpr: string } {
  const [first, last] = [low, high].map((value) => Math.floor(log(value) / Math.LN10));
  const decades = log(high / low) / Math.LN10;
  const stride = Math.ceil(decades / 7);
  const digits = decades < 2.3 ? [1, 2, 5] : [1];
  const values = range(last - first + 2)
    .map((k) => first + k)
    .filter((power) => power % stride === 0)
    .flatMap((power) => digits.map((digit) => Number(`${digit}e${power}`)))
    .filter((value) => value >= low && value <= high);
  const isPlain = values.every((value) => value >= 1e-3 && value < 1e4);
  return { values, labelExpr: `${isPlain ? 'plainTick' : 'powerTick'}(datum.value)` };
}

/** Whether an axis is logarithmic, for these values. */
export function isLog({ log, include = [] }: Axis, values: number[]): boolean {
  const positive = [...values, ...include].filter((value) => value > 0);
  const [low, high] = extent(positive);
  return Boolean(log) && positive.length > 0 && high > LEAST_LOG_RATIO * low;
}

/** A Vega-Lite channel without its field. `reach` has the ends of error bars. */
export function channelOf(axis: Axis, values: number[], reach: number[] = []): object {
  const all = [...values, ...(axis.include ?? [])];
  const shared = { type: 'quantitative', title: typeset(axis.title) };
  if (isLog(axis, values)) {
    const [least, most] = extent(all.filter((value) => value > 0));
    const margin = 1 + Math.min(2, MARGIN * 1.5 * log(most / least));
    const [low, high] = [least / margin, most * margin];
    const scale = { type: 'log', domain: [low, high], nice: false, clamp: true };
    return { ...shared, scale, axis: logTicks(low, high) };
  }

  // A wild error bar may run off the plot, rather than flatten all else.
  const [least, most] = extent(all);
  const leeway = all.length > 12 && most > least ? most - least : Infinity;
  const [low, high] = extent([
    ...all,
    ...reach.filter((end) => end > least - leeway && end < most + leeway),
  ]);
  const isFlat = high - low <= 1e-9 * Math.abs(high);
  const margin = isFlat ? 0.1 * Math.abs(high) || 1 : MARGIN * (high - low);
  const domain = axis.limits ?? [low - margin, high + margin];
  const size = Math.max(...domain.map(Math.abs));
  return {
    ...shared,
    scale: { domain, nice: false, zero: false, clamp: true },
    axis: {
      tickCount: 5,
      ...(axis.whole && { tickMinStep: 1, labelExpr: 'plainTick(datum.value)' }),
      ...((size >= 1e6 || size < 1e-3) && { labelExpr: 'powerTick(datum.value)' }),
    },
  };
}
