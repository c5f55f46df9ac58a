import { clamp, maximum } from '../../base/math.js';
import { shortened, textWidth } from './text-width.js';
import { LABEL_SIZE, WIDTH } from './theme.js';

/** A symbol, and the space around it. */
const ENTRY_EXTRA = 30;

/** Series are known by their numbers and labels are data, so a user's text never enters an expression. */
export function legendOf(labels: string[]): { params: object[]; legend: object } {
  const short = labels.map((label) => shortened(label, LABEL_SIZE, WIDTH - ENTRY_EXTRA));
  const widest = maximum(short.map((label) => textWidth(label, LABEL_SIZE)));
  const most = clamp(Math.floor((WIDTH + 14) / (widest + ENTRY_EXTRA)), 1, labels.length);
  return {
    params: [{ name: 'labels', value: short }],
    legend: {
      title: null,
      labelExpr: 'labels[datum.value]',
      columns: Math.ceil(labels.length / Math.ceil(labels.length / most)),
    },
  };
}

/** The line above a plot that says whose it is. */
export function headingOf(text: string | undefined): object {
  return text === undefined ? {} : { title: shortened(text, 14, WIDTH) };
}
