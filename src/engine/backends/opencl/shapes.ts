// The shape of a sweep's work-groups. It is chosen by timing, and no result depends on it.

import { clamp } from '../../../base/math.js';
import type { Program } from './program.js';

/** In local memory `team` work-items share a word. A group is a whole number of teams. */
export interface Shape {
  group: number;
  team: number;
}

const GROUP_SIZES = [128, 64, 256, 32];
/** The first launch of a shape may include the driver's compiling for it. */
const TRIALS = 2;
/** A launch shorter than this says more about the driver than about the shape. */
const LEAST_SECONDS = 1e-3;

export function shapesFor({ system, queue, localWords }: Program): Shape[] {
  const { colourStart } = system.order;
  const widest = colourStart.reduce(
    (most, start, k) => Math.max(most, start - (colourStart[k - 1] ?? 0)),
    1,
  );
  const shapes = GROUP_SIZES.map((size): Shape => {
    const most = Math.min(size, queue.kernel('sweep').maxGroup);
    if (localWords === 0) return { group: most, team: 1 };
    const team = Math.min(widest, most);
    return { group: team * clamp(Math.floor(most / team), 1, localWords), team };
  });
  return [...new Map(shapes.map((shape) => [`${shape.group} ${shape.team}`, shape])).values()];
}

/** Tries each shape on real work, and then keeps to the fastest. */
export class ShapeTuner {
  private readonly rates: number[];
  private trials = 0;

  constructor(private readonly shapes: Shape[]) {
    this.rates = shapes.map(() => 0);
  }

  private get index(): number {
    const trying = Math.floor(this.trials / TRIALS);
    return trying < this.shapes.length ? trying : this.rates.indexOf(Math.max(...this.rates));
  }

  get shape(): Shape {
    return this.shapes[this.index];
  }

  record(work: number, seconds: number): void {
    if (seconds < LEAST_SECONDS || this.trials >= TRIALS * this.shapes.length) return;
    this.rates[this.index] = Math.max(this.rates[this.index], work / seconds);
    this.trials++;
  }
}
