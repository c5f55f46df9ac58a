/**
 * Something that takes items in order, and may take each stretch of them in another process. Joining
 * the stretches' parts in order gives the very bits that taking all items in one place would.
 */
export interface Divisible<Part = unknown> {
  part(): Part;
  join(part: Part): void;
}

/** Items that are simply kept. */
export class Collected<Item> implements Divisible<Item[]> {
  readonly items: Item[] = [];

  part(): Item[] {
    return this.items;
  }

  join(part: Item[]): void {
    for (const item of part) this.items.push(item);
  }
}

/** Several as one. */
export function together(all: readonly Divisible[]): Divisible<unknown[]> {
  return {
    part: () => all.map((each) => each.part()),
    join: (parts) => all.forEach((each, k) => each.join(parts[k])),
  };
}
