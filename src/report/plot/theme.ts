import type { Config } from 'vega-lite';

export const [WIDTH, HEIGHT] = [340, 240];
export const LABEL_SIZE = 13;
export const GREY = '#767676';
const INK = '#1a1a1a';

/** Okabe and Ito's, which stay apart under colour blindness. Their yellow is too pale for lines. */
export const COLOURS = [
  '#0072b2',
  '#d55e00',
  '#009e73',
  '#cc79a7',
  '#e69f00',
  '#56b4e9',
  '#000000',
];

/** From the plasma map, dark to light: for series that have an order. */
const RAMP = ['#0d0887', '#6a00a8', '#b12a90', '#e16462', '#f89540', '#e6b800'];

/** Shapes repeat what colours say, for print in grey. */
const SHAPES = [
  'circle',
  // Vega's own fit one box, so its triangles have half the area of its square.
  'M-.9,-.9H.9V.9H-.9Z',
  'M0,-1.5L1.3,.8H-1.3Z',
  'M0,-1.3L1.3,0L0,1.3L-1.3,0Z',
  'M0,1.5L1.3,-.8H-1.3Z',
  'cross',
];

export interface Style {
  colour: string;
  shape: string;
}

export const MOST_RAMPED = RAMP.length;

/** The two lists' lengths are coprime, so a style comes again only after 42. */
export function styleOf(place: number): Style {
  return { colour: COLOURS[place % COLOURS.length], shape: SHAPES[place % SHAPES.length] };
}

export function rampedStyle(place: number, count: number): Style {
  const step = Math.round((place * (RAMP.length - 1)) / Math.max(2, count - 1));
  return { colour: RAMP[step], shape: SHAPES[place % SHAPES.length] };
}

export const CONFIG: Config = {
  // These share their widths, which text-width.ts relies on.
  font: 'Helvetica, Arial, Liberation Sans, sans-serif',
  // A saved figure stays readable on a dark slide or page.
  background: 'white',
  padding: 10,
  aria: false,
  view: { stroke: INK },
  title: {
    fontSize: 14,
    fontWeight: 'normal',
    anchor: 'start',
    frame: 'group',
    color: INK,
  },
  axis: {
    labelFontSize: LABEL_SIZE,
    titleFontSize: 15,
    titleFontWeight: 'normal',
    titlePadding: 8,
    labelPadding: 4,
    labelLimit: 0,
    labelFlush: false,
    labelSeparation: 6,
    labelColor: INK,
    titleColor: INK,
    domainColor: INK,
    tickColor: INK,
    grid: false,
  },
  axisY: { minExtent: 46 },
  legend: {
    orient: 'top',
    direction: 'horizontal',
    labelFontSize: LABEL_SIZE,
    labelLimit: 0,
    labelColor: INK,
    symbolOpacity: 1,
    symbolSize: 70,
    columnPadding: 14,
    rowPadding: 3,
    offset: 8,
  },
};
