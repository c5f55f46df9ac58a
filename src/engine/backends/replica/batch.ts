import type { Key } from '../../../random/philox.js';
import { rowOfSpins, rowWordsFor, spinsOfRow } from '../../rows.js';
import { Dice } from '../../moves/dice.js';
import type { Setting } from './kit.js';
import type { ReplicaRule } from '../../moves/rule.js';

/** A move of the list. Without a rule, it is not made here. */
export interface Entry {
  rule?: ReplicaRule;
  every: number;
  firstTally: number;
}

/** Consecutive slots of one stream, sample and temperature. */
export interface Run {
  key: Key;
  first: number;
  count: number;
  /** The sweep from which they rest. */
  end: number;
  /** For each entry that has a rule. */
  settings: (Setting | undefined)[];
}

/** Some rows, and the passes to take them through. */
export interface Batch {
  sites: number;
  from: number;
  to: number;
  entries: Entry[];
  runs: Run[];
  rows: Uint32Array;
  tallyCount: number;
  tallies: Float64Array;
}

/** Changes a batch's rows and tallies. */
export type Runner = (batch: Batch) => void;

/** In plain TypeScript: the oracle for the compiled moves. */
export const runReference: Runner = ({ sites, from, to, entries, runs, rows, ...sums }) => {
  const words = rowWordsFor(sites);
  const spins = new Int8Array(sites + 1).fill(1);
  let slot = 0;
  for (const { key, first, count, end, settings } of runs) {
    for (let k = 0; k < count; k++, slot++) {
      spins.set(spinsOfRow(rows.subarray(slot * words), sites));
      for (let pass = from; pass < to; pass++) {
        const [sweep, place] = [Math.floor(pass / entries.length), pass % entries.length];
        const [{ every, firstTally }, setting] = [entries[place], settings[place]];
        if (!setting || sweep >= end || (sweep + 1) % every !== 0) continue;
        setting.prepared.update({
          spins,
          thresholds: setting.thresholds,
          dice: new Dice(key, first + k, sweep, place),
          tallies: sums.tallies.subarray(slot * sums.tallyCount + firstTally),
        });
      }
      rows.set(rowOfSpins(spins.subarray(0, sites)), slot * words);
    }
  }
};
