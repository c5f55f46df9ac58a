import type { TopLevelSpec } from 'vega-lite';
import { clamp, range } from '../../base/math.js';
import { headingOf, legendOf } from './legend.js';
import { HEIGHT, WIDTH } from './theme.js';

export interface Bars {
  heading?: string;
  /** The titles of the two axes. */
  length: string;
  across: string;
  parts: { label: string; colour: string }[];
  /** Each has a length for each part. */
  bars: { label: string; lengths: number[] }[];
}

/** Horizontal bars, each a stack of the same parts. */
export function stackedBars({ heading, length, across, parts, bars }: Bars): TopLevelSpec {
  const { params, legend } = legendOf(parts.map(({ label }) => label));
  const values = bars.flatMap(({ label, lengths }) =>
    lengths.map((length, key) => ({ label, length, key })),
  );
  return {
    ...headingOf(heading),
    width: WIDTH,
    height: clamp(34 * bars.length, 44, HEIGHT + 32),
    params,
    data: { values },
    mark: 'bar',
    encoding: {
      x: { field: 'length', type: 'quantitative', title: length, axis: { tickCount: 5 } },
      y: {
        field: 'label',
        type: 'ordinal',
        title: across,
        sort: null,
        scale: { paddingInner: 0.2, paddingOuter: 0.2 },
      },
      order: { field: 'key' },
      color: {
        field: 'key',
        type: 'nominal',
        scale: { domain: range(parts.length), range: parts.map(({ colour }) => colour) },
        legend,
      },
    },
  } as TopLevelSpec;
}
