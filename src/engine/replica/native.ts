// Runs batches in C. Every field of the structs is eight bytes wide, so a struct is a BigUint64Array.

import { packagePath } from '../../base/package.js';
import { highWord } from '../../random/philox.js';
import { commonFlags, withLibrary } from '../cpu/compiler.js';
import type { CpuOptions } from '../cpu/cpu-engine.js';
import { chosenSet } from '../cpu/instruction-sets.js';
import { bindLibrary, type Declare } from '../cpu/library.js';
import type { Runner } from './batch.js';
import type { Setting } from './kit.js';
import type { Prepared, ReplicaRule } from './rule.js';
import { DRIVER_SOURCE } from './table.js';

/** Compiles a C file of the package on first use, and gives what `bind` makes of its functions. */
export function loadNative<Bound>(
  source: string,
  { warn, prebuilt, instructionSet = chosenSet() }: Omit<CpuOptions, 'threads'>,
  bind: (func: Declare) => Bound,
): Bound {
  const build = { source: packagePath(source), flags: commonFlags(instructionSet) };
  return withLibrary(build, warn, (path) => bindLibrary(path, bind), prebuilt);
}

type Whole = number | bigint;

/** Remembers a result for as long as its argument lives. */
function remembered<From extends object, To>(make: (from: From) => To): (from: From) => To {
  const made = new WeakMap<From, To>();
  return (from) => {
    const to = made.get(from) ?? make(from);
    made.set(from, to);
    return to;
  };
}

function asIntegers(values: Float64Array): Uint32Array {
  const halves = new Uint32Array(2 * values.length);
  for (let k = 0; k < values.length; k++) {
    halves[2 * k] = values[k];
    halves[2 * k + 1] = highWord(values[k]);
  }
  return halves;
}

export function nativeRunner(rules: readonly ReplicaRule[], options: CpuOptions): Runner {
  const driver = loadNative(DRIVER_SOURCE, options, (func) => ({
    run: func('lehr_run', 'void', ['void *']) as (task: BigUint64Array) => void,
    address: func('lehr_address', 'uint64_t', ['void *']) as (memory: ArrayBufferView) => Whole,
  }));
  // Each gives the address of its move. A library is unloaded once none of its functions is kept.
  const moveOf = new Map<ReplicaRule | undefined, () => Whole>(
    rules.map((rule) => [
      rule,
      loadNative(rule.source, options, (func) => func('lehr_move', 'uint64_t', []) as () => Whole),
    ]),
  );

  /** What a struct points to lives as long as the struct. */
  const targets = new WeakMap<BigUint64Array, unknown>();
  const struct = (fields: (Whole | ArrayBufferView)[]): BigUint64Array => {
    const words = new BigUint64Array(fields.length);
    fields.forEach((field, k) => {
      words[k] = BigInt(typeof field === 'object' ? driver.address(field) : field);
    });
    targets.set(words, fields);
    return words;
  };
  const tablesOf = remembered(({ tables }: Prepared) => struct(Object.values(tables)));
  const settingOf = remembered(({ prepared, thresholds }: Setting) =>
    struct([tablesOf(prepared), asIntegers(thresholds)]),
  );
  let scratch = new Float64Array(0);

  return ({ sites, from, to, entries, runs, rows, tallyCount, tallies }) => {
    let [slots, scratchWords] = [0, 0];
    for (const { count, settings } of runs) {
      slots += count;
      for (const setting of settings)
        scratchWords = Math.max(scratchWords, setting?.prepared.scratchWords ?? 0);
    }
    // Whole cache lines, and one to spare, so that threads share none.
    const scratchBytes = 64 * (Math.floor(sites / 64) + Math.ceil(scratchWords / 16) + 2);
    const needed = (Math.min(options.threads, slots) * scratchBytes) / 8;
    if (scratch.length < needed) scratch = new Float64Array(needed);

    const moves = struct(
      entries.flatMap(({ rule, every, firstTally }) => [
        moveOf.get(rule)?.() ?? 0,
        every,
        firstTally,
      ]),
    );
    const runStructs = struct(
      runs.flatMap(({ key, first, count, end, settings }) => [
        ...[...key, first, count, end],
        ...settings.map((setting) => (setting ? settingOf(setting) : 0)),
      ]),
    );
    const sizes = [sites, slots, from, to, entries.length, tallyCount, options.threads];
    driver.run(struct([...sizes, scratchBytes, moves, runStructs, rows, tallies, scratch]));
  };
}
