import { range } from '../../base/math.js';
import type { Series } from '../../stats/binning.js';
import { BIN_SUMS } from '../../stats/histogram.js';
import { HEAD, SUM, type RecordLayout } from '../chains/record.js';

/** Adds sums by energy to others whose bins are `ratio` times as wide. */
function addByEnergy(into: Float64Array, from: Float64Array, series: Series, ratio: number): void {
  const half = series.width / (2 * BIN_SUMS);
  for (let block = 0; block < series.blocks; block++) {
    const middle = series.at + (block + 0.5) * series.width;
    for (let bin = -half; bin < half; bin++) {
      const [source, target] = [bin, Math.floor(bin / ratio)].map((k) => middle + k * BIN_SUMS);
      for (let k = 0; k < BIN_SUMS; k++) into[target + k] += from[source + k];
    }
  }
}

/**
 * Joins the crews' records of one rung into one that reads as a chain's: its series is scaled so
 * that the counts add up to the measurements. Returns the visits that they counted before.
 */
function pool(
  into: Float64Array,
  records: Float64Array[],
  layout: RecordLayout,
  measurements: number,
): number {
  const { series, byEnergy, byPairEnergy } = layout;
  for (const record of records) for (let k = 0; k < byEnergy.at; k++) into[k] += record[k];
  into[HEAD.beta] = records[0][HEAD.beta];
  into[HEAD.origin] = records[0][HEAD.origin];
  into[HEAD.measurements] = measurements;
  for (const [bins, width] of [
    [byEnergy, HEAD.energy_width],
    [byPairEnergy, HEAD.pair_energy_width],
  ] as const) {
    into[width] = Math.max(...records.map((record) => record[width]));
    for (const record of records) addByEnergy(into, record, bins, into[width] / record[width]);
  }

  const sums = into.subarray(series.at, series.at + series.blocks * series.width);
  let visits = 0;
  for (let at = SUM.count; at < sums.length; at += series.width) visits += sums[at];
  if (visits > 0) for (let k = 0; k < sums.length; k++) sums[k] *= measurements / visits;
  return visits;
}

/** One sample's records by rung, from those of its crews; and the visits to each rung. */
export function pooledLadder(
  crews: Float64Array[],
  layout: RecordLayout,
  measurements: number,
): { records: Float64Array; visits: number[] } {
  const records = new Float64Array(crews[0].length);
  const visits = range(records.length / layout.width).map((rung) => {
    const [into, ...parts] = [records, ...crews].map((all) =>
      all.subarray(rung * layout.width, (rung + 1) * layout.width),
    );
    return pool(into, parts, layout, measurements);
  });
  return { records, visits };
}
