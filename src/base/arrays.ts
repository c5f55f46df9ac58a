/**
 * A typed array that is reused from step to step. A fresh one of population size costs more in
 * page faults and garbage collection than the loop that fills it.
 */
export class Scratch<
  Values extends ArrayLike<number> & {
    subarray(from: number, to: number): Values;
    set(values: ArrayLike<number>): void;
  },
> {
  private values: Values;

  constructor(private readonly Kind: new (length: number) => Values) {
    this.values = new Kind(0);
  }

  /** `length` values, holding anything. What an earlier call returned is no longer valid. */
  take(length: number): Values {
    // Some populations change a little at every step.
    if (length > this.values.length) this.values = new this.Kind(Math.ceil(1.02 * length));
    return this.values.subarray(0, length);
  }
}

/** `count` whole numbers, from `first` on. */
export function counting(first: number, count: number): Uint32Array {
  const numbers = new Uint32Array(count);
  for (let k = 0; k < count; k++) numbers[k] = first + k;
  return numbers;
}

/** Typed arrays, end to end. */
export function concatenate<Values extends { set(values: ArrayLike<number>, at: number): void }>(
  Kind: new (length: number) => Values,
  parts: readonly ArrayLike<number>[],
): Values {
  const all = new Kind(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    all.set(part, at);
    at += part.length;
  }
  return all;
}
