// Runs batches in C. Every field of its structs is eight bytes wide, so a struct is a list of numbers.

import { Scratch } from '../../../base/arrays.js';
import { remembered } from '../../../base/records.js';
import { highWord } from '../../../random/philox.js';
import { loadNative } from '../../native/load.js';
import type { CpuOptions } from '../../native/options.js';
import type { Runner } from './batch.js';
import type { Setting } from './kit.js';
import type { Prepared, ReplicaRule } from '../../moves/rule.js';
import { DRIVER_SOURCE } from './sources.js';

/** Whole numbers below 2⁵³, addresses among them, as 64-bit integers. */
function asIntegers(
  values: ArrayLike<number>,
  halves: Uint32Array = new Uint32Array(2 * values.length),
): Uint32Array {
  for (let k = 0; k < values.length; k++) {
    halves[2 * k] = values[k];
    halves[2 * k + 1] = highWord(values[k]);
  }
  return halves;
}

/** A struct in memory. What it points to must live as long as it does. */
interface Pinned {
  address: number;
  kept: unknown;
}

export function nativeRunner(rules: readonly ReplicaRule[], options: CpuOptions): Runner {
  const { threads } = options;
  const driver = loadNative(DRIVER_SOURCE, options, (func) => ({
    run: func('lehr_run', 'void', ['void *', 'void *', 'void *', 'void *']),
    address: func('lehr_address', 'uint64_t', ['void *']),
  }));
  // Each gives the address of its move. A library is unloaded once none of its functions is kept.
  const moveOf = new Map<ReplicaRule | undefined, () => unknown>(
    rules.map((rule) => [
      rule,
      loadNative(rule.source, options, (func) => func('lehr_move', 'uint64_t', [])),
    ]),
  );

  const valueOf = (field: number | ArrayBufferView): number =>
    typeof field === 'number' ? field : Number(driver.address(field));
  const pin = (fields: (number | ArrayBufferView)[]): Pinned => {
    const memory = asIntegers(fields.map(valueOf));
    return { address: valueOf(memory), kept: [memory, fields] };
  };
  const tablesOf = remembered(({ tables }: Prepared) => pin(Object.values(tables)));
  const settingOf = remembered(({ prepared, thresholds }: Setting) =>
    pin([tablesOf(prepared).address, asIntegers(thresholds)]),
  );
  const [taskStore, scratchStore] = [new Scratch(Uint32Array), new Scratch(Float64Array)];

  return ({ sites, from, to, entries, runs, rows, tallyCount, tallies }) => {
    let [slots, scratchWords] = [0, 0];
    for (const { count, settings } of runs) {
      slots += count;
      for (const setting of settings)
        scratchWords = Math.max(scratchWords, setting?.prepared.scratchWords ?? 0);
    }
    // Whole cache lines, and one to spare, so that threads share none.
    const scratchBytes = 64 * (Math.floor(sites / 64) + Math.ceil(scratchWords / 16) + 2);
    const scratch = scratchStore.take((Math.min(threads, slots) * scratchBytes) / 8);

    const task = [sites, slots, from, to, entries.length, tallyCount, threads, scratchBytes];
    for (const { rule, every, firstTally } of entries)
      task.push(Number(moveOf.get(rule)?.() ?? 0), every, firstTally);
    for (const { key, first, count, end, settings } of runs) {
      task.push(key[0], key[1], first, count, end);
      for (const setting of settings) task.push(setting ? settingOf(setting).address : 0);
    }
    driver.run(asIntegers(task, taskStore.take(2 * task.length)), rows, tallies, scratch);
  };
}
