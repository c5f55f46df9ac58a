import type { Divisible } from './divisible.js';
import type { Estimate } from './estimate.js';
import { Jackknife } from './jackknife.js';
import { zeros } from './zeros.js';

/** Beyond this many items, neighbours are summed in groups; the errors are then good to 4%. */
const MOST_GROUPS = 256;

/** The sums of a stretch of items, laid end to end. */
interface Part {
  width: number;
  /** The first items, whose group began before the stretch. They must be added one by one. */
  loose: Float64Array;
  groups: Float64Array;
}

function flattened(lists: readonly (readonly number[])[], width: number): Float64Array {
  const all = new Float64Array(lists.length * width);
  lists.forEach((list, k) => all.set(list, k * width));
  return all;
}

/** Independent items that come one by one, such as disorder samples, kept ready for a jackknife. */
export class GroupedSums implements Divisible<Part> {
  /** In each, sum 0 counts its items. */
  readonly groups: number[][] = [];
  private readonly loose: (readonly number[])[] = [];
  private width = 0;

  /** One that starts at a later item only serves to give its `part`. */
  constructor(
    private readonly items: number,
    private next = 0,
  ) {}

  private groupOf(item: number): number {
    return Math.floor((item * Math.min(this.items, MOST_GROUPS)) / this.items);
  }

  add(values: readonly number[]): void {
    const { groups } = this;
    this.width = values.length;
    if (this.groupOf(this.next) !== this.groupOf(this.next - 1))
      groups.push(zeros(values.length + 1));
    this.next++;
    if (groups.length === 0) return void this.loose.push(values);
    const sums = groups[groups.length - 1];
    sums[0]++;
    for (let k = 0; k < values.length; k++) sums[k + 1] += values[k];
  }

  part(): Part {
    const { width, loose, groups } = this;
    // Like a group, a loose item leads with its count, so that even one of no values takes room.
    const counted = loose.map((values) => [1, ...values]);
    return { width, loose: flattened(counted, width + 1), groups: flattened(groups, width + 1) };
  }

  join({ width, loose, groups }: Part): void {
    for (let at = 0; at < loose.length; at += width + 1)
      this.add(Array.from(loose.subarray(at + 1, at + 1 + width)));
    for (let at = 0; at < groups.length; at += width + 1) {
      const sums = zeros(width + 1);
      for (let k = 0; k <= width; k++) sums[k] = groups[at + k];
      this.groups.push(sums);
      this.next += sums[0];
    }
  }

  jackknife(): Jackknife {
    return new Jackknife(this.groups);
  }

  /** The mean of each value, with its error. */
  means(): Estimate[] {
    const jackknife = this.jackknife();
    return jackknife.total.slice(1).map((_, k) => jackknife.ratio(k + 1, 0));
  }
}
