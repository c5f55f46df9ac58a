export function recordOf<const Name extends string, Value>(
  names: readonly Name[],
  value: (name: Name, index: number) => Value,
): Record<Name, Value> {
  const record = {} as Record<Name, Value>;
  names.forEach((name, index) => (record[name] = value(name, index)));
  return record;
}

/** The place of each name, as of a field in a row of numbers. */
export function numbered<const Name extends string>(...names: Name[]): Record<Name, number> {
  // V8 would keep a long `recordOf` as a hash table, which is slow in the loops that read these.
  return Object.fromEntries(names.map((name, k) => [name, k])) as Record<Name, number>;
}

/** Remembers each result for as long as its argument lives. */
export function remembered<From extends object, To>(make: (from: From) => To): (from: From) => To {
  const made = new WeakMap<From, To>();
  return (from) => {
    if (!made.has(from)) made.set(from, make(from));
    return made.get(from) as To;
  };
}
