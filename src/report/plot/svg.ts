// Vega-Lite to SVG. Vega takes long to load, so only `lehr report` may import this, and late.

import * as vega from 'vega';
import { compile, type TopLevelSpec } from 'vega-lite';
import { escape } from '../html.js';
import { stretchesOf, withoutStyle } from '../notation.js';
import { SCRIPT_SCALE, textWidth } from './text-width.js';
import { CONFIG, LABEL_SIZE } from './theme.js';
import { TICK_FORMATS } from './axis.js';

type Measure = (item: { fontSize?: number }, text: unknown) => number;

// Vega exports this for the purpose, though its types do not say so.
(vega as unknown as { textMetrics: { width: Measure } }).textMetrics.width = (item, text) =>
  textWidth(typeof text === 'string' ? text : '', item.fontSize ?? LABEL_SIZE);
for (const [name, format] of Object.entries(TICK_FORMATS)) vega.expressionFunction(name, format);

/** In font sizes, downwards. */
const SHIFTS = { base: 0, sub: 0.25, sup: -0.38 };

/** `text` is escaped already. Shifts are by `dy`, since not every viewer knows `baseline-shift`. */
function withSpans(text: string, fontSize: number): string {
  if (withoutStyle(text) === text) return text;
  let shift = 0;
  const spans = stretchesOf(text).map(({ text, level, italic }) => {
    const dy = (SHIFTS[level] - shift) * fontSize;
    shift = SHIFTS[level];
    const attributes = [
      dy === 0 ? '' : ` dy="${dy.toFixed(1)}"`,
      level === 'base' ? '' : ` font-size="${(SCRIPT_SCALE * fontSize).toFixed(1)}px"`,
      italic ? ' font-style="italic"' : '',
    ];
    return `<tspan${attributes.join('')}>${text}</tspan>`;
  });
  return spans.join('');
}

/** `signature` is a comment by which a later report knows the file as ours. */
export async function svgOf(spec: TopLevelSpec, title: string, signature: string): Promise<string> {
  const view = new vega.View(vega.parse(compile(spec, { config: CONFIG }).spec), {
    renderer: 'none',
  });
  const svg = await view.toSVG().finally(() => view.finalize());
  // The whole is one image to a screen reader, and a hundredth of a pixel is exact enough.
  return svg
    .replace(/ (?:role|aria-\w+)="[^"]*"(?=[^<>]*>)/g, '')
    .replace(/ (?:d|transform)="[^"]*"(?=[^<>]*>)/g, (path) => path.replace(/(\.\d\d)\d+/g, '$1'))
    .replace(
      /(<text [^>]*font-size="([\d.]+)px"[^>]*>)([^<]*)/g,
      (_, tag: string, size: string, text: string) => tag + withSpans(text, Number(size)),
    )
    .replace('>', () => ` role="img">${signature}<title>${escape(withoutStyle(title))}</title>`);
}
