// The shape of a sweep's work-groups. It is chosen by timing, and no result depends on it.

import { clamp } from '../../../base/math.js';

/** In local memory `team` work-items share a word. A group is a whole number of teams. */
export interface Shape {
  group: number;
  team: number;
}

/** The first launch of a shape may include the driver's compiling for it. */
const TRIALS = 2;
/** A launch shorter than this says more about the driver than about the shape. */
const LEAST_SECONDS = 1e-3;

/** What the shapes of one kernel must fit. */
export interface Room {
  maxGroup: number;
  /** How many words fit local memory; 0 for a sweep in global memory. */
  localWords: number;
  /** The most work-items that one word can keep busy. */
  widest: number;
  /** The teams that a group should have at least. */
  leastTeams: number;
}

/** A shape for each of these sizes of group, as far as they differ. */
export function shapesFor(sizes: number[], room: Room): Shape[] {
  const { maxGroup, localWords, widest, leastTeams } = room;
  const shapes = sizes.map((size): Shape => {
    const most = Math.min(size, maxGroup);
    if (localWords === 0) return { group: most, team: 1 };
    const team = clamp(Math.floor(most / Math.min(leastTeams, localWords)), 1, widest);
    return { group: team * clamp(Math.floor(most / team), 1, localWords), team };
  });
  return [...new Map(shapes.map((shape) => [`${shape.group} ${shape.team}`, shape])).values()];
}

/** Tries each shape on real work, and then keeps to the fastest. */
export class ShapeTuner {
  private readonly trials: { shape: Shape; count: number; rate: number }[];

  constructor(shapes: Shape[]) {
    this.trials = shapes.map((shape) => ({ shape, count: 0, rate: 0 }));
  }

  private get untried(): { shape: Shape } | undefined {
    return this.trials.find(({ count }) => count < TRIALS);
  }

  get shape(): Shape {
    return (this.untried ?? this.trials.reduce((a, b) => (b.rate > a.rate ? b : a))).shape;
  }

  /** A time may come long after its launch, when another shape is being tried. */
  record(shape: Shape, work: number, seconds: number): void {
    const trial = this.trials.find((each) => each.shape === shape);
    if (!trial || !this.untried || seconds < LEAST_SECONDS) return;
    trial.rate = Math.max(trial.rate, work / seconds);
    trial.count++;
  }
}
