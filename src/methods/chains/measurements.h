// The kernels that enter measurements in the records. measurements.ts describes them, and the
// macros that add terms follow from the lists in sums.ts.

#pragma once
#include "series.h"

KERNEL start_records(u32 cell, GLOBAL double *records, u32 width, GLOBAL const double *betas, u32 first_rung, u32 rungs) {
  records[(u64)cell * width + HEAD_beta] = betas[(first_rung + cell) % rungs];
}

KERNEL note_spins(u32 cell, GLOBAL const double *RESTRICT energies, GLOBAL const i32 *RESTRICT magnetizations,
                  GLOBAL const double *RESTRICT spin, GLOBAL const double *RESTRICT link,
                  GLOBAL const double *RESTRICT wave, GLOBAL double *RESTRICT notes, u64 first, u32 copies) {
  const u32 pairs = copies / 2;
  GLOBAL double *note = notes + first + (u64)cell * (2 * copies + 3 * pairs);
  for (u32 k = 0; k != copies; k++) {
    note[k] = energies[cell * copies + k];
    note[copies + k] = magnetizations[cell * copies + k];
  }
  note += 2 * copies;
  for (u32 k = 0; k != pairs; k++) {
    note[k] = spin[cell * pairs + k];
    note[pairs + k] = link[cell * pairs + k];
    note[2 * pairs + k] = wave[cell * pairs + k];
  }
}

INLINE Series part_of(GLOBAL const u32 *parts, u32 k) {
  const Series series = {parts[3 * k], parts[3 * k + 1], parts[3 * k + 2]};
  return series;
}

INLINE int log_bin_of(double sweeps) { return sweeps > 1 ? exponent_of(sweeps - 1) + 1 : 0; }

INLINE int overlap_bin_of(double spin, double sites, int bins) {
  if (bins == sites + 1) return (int)(spin + sites) / 2;
  const int middle = (bins - 1) / 2, away = (int)(fabs(spin) * middle / sites + 0.5);
  return middle + (1 - 2 * (spin < 0)) * away;
}

INLINE void read_pair(double *values, GLOBAL const double *noted, u32 pairs, double sites) {
  values[VALUE_spin] = noted[0];
  values[VALUE_link] = noted[pairs];
  values[VALUE_wave] = noted[2 * pairs];
  values[VALUE_q2] = (noted[0] / sites) * (noted[0] / sites);
}

INLINE void add_measured(GLOBAL double *sums, GLOBAL const double *noted, u32 measured, u32 copies) {
  for (u32 k = 0; k < measured; k++, sums += 3, noted += copies) {
    for (u32 copy = 0; copy < copies; copy++) {
      sums[0] += noted[copy] / copies;
      sums[1] += noted[copy] * noted[copy] / copies;
    }
    if (copies > 1) sums[2] += noted[0] - noted[1];
  }
}

// The weights of so many copies are worked out together, so that their exponentials run in a vector.
#define WEIGHTS 32

typedef struct {
  double colder[WEIGHTS], hotter[WEIGHTS];
} Weights;

// Starts at a copy of a note, and goes on through the `left` notes from that one on.
INLINE void weigh(Weights *weights, GLOBAL const double *note, u64 stride, u32 left, u32 copy, u32 copies, double origin,
                  double colder, double hotter) {
  double e[WEIGHTS];
  u32 count = 0;
  for (u32 k = 0; count < WEIGHTS && k < left; count++) {
    e[count] = note[k * stride + copy] - origin;
    if (++copy == copies) copy = 0, k++;
  }
  for (u32 k = 0; k < count; k++) weights->colder[k] = portable_exp(-colder * e[k]);
  for (u32 k = 0; k < count; k++) weights->hotter[k] = portable_exp(hotter * e[k]);
}

// Bins are hit in no order that a processor could foresee.
INLINE void prefetch_bins(GLOBAL const double *record, Series series) {
  if (series.blocks == 1)
    for (u64 k = 0; k < series.width; k += 8) PREFETCH(record + series.at + k);
}

KERNEL enter_notes(u32 cell, GLOBAL const double *RESTRICT notes, u32 note_width, u64 stride, u32 count,
                   GLOBAL double *RESTRICT records, u32 width, GLOBAL const u32 *RESTRICT parts,
                   GLOBAL const double *RESTRICT betas, u32 first_rung, u32 rungs, u32 copies, u32 measured, double sites,
                   double links, double wave_scale, double unit, double first_sweeps, double interval, u32 warmup) {
  GLOBAL double *record = records + (u64)cell * width;
  const Series series = part_of(parts, PART_series), log_bins = part_of(parts, PART_logBins);
  const Series histogram = part_of(parts, PART_histogram);
  const Series by_energy = part_of(parts, PART_byEnergy), by_pair_energy = part_of(parts, PART_byPairEnergy);
  const u32 pairs = sites > 0 ? copies / 2 : 0, rung = (first_rung + cell) % rungs;
  const double colder = rung + 1 < rungs ? (betas[rung + 1] - betas[rung]) / 2 : 0;
  const double hotter = rung > 0 ? (betas[rung] - betas[rung - 1]) / 2 : 0;
  // The records hold JavaScript's own NaN, bit for bit.
  const double no_mean = double_of_bits(sites > 0 && pairs == 0 ? (u64)0x7ff8 << 48 : 0);
  double values[VALUES];
  values[VALUE_one] = 1;
  values[VALUE_copies] = copies;
  values[VALUE_share] = 1.0 / copies;
  values[VALUE_pairShare] = 1.0 / pairs;
  values[VALUE_pairSpins] = pairs * sites;
  values[VALUE_links] = links;
  values[VALUE_waveScale] = wave_scale;

  if (warmup < count) {
    prefetch_bins(record, histogram);
    prefetch_bins(record, by_energy);
    prefetch_bins(record, by_pair_energy);
  }
  // The next cell's turn comes soon. Past the last cell, a prefetch does nothing.
  PREFETCH(record + width + HEAD_measurements);
  PREFETCH(record + width + log_bins.at + (log_bin_of(first_sweeps) & (log_bins.blocks - 1)) * LOG_WIDTH);
  Weights weights;
  u32 weighed = 0;

  for (u32 k = 0; k < count; k++) {
    GLOBAL const double *note = notes + k * stride + (u64)cell * note_width, *overlaps = note + 2 * copies;
    PREFETCH(note + 2 * note_width);
    values[VALUE_split] = copies > 1 ? note[0] - note[1] : 0;
    SET_MEANS(values, no_mean);
    for (u32 pair = 0; pair < pairs; pair++) {
      read_pair(values, overlaps + pair, pairs, sites);
      ADD_MEANS_PAIR(values, values);
    }

    const double sweeps = first_sweeps + k * interval;
    const int level = log_bin_of(sweeps);
    GLOBAL double *log_bin = record + log_bins.at + (level & (log_bins.blocks - 1)) * LOG_WIDTH;
    if (level != log_bin_of(sweeps - interval))
      for (int sum = 0; sum < LOG_WIDTH; sum++) log_bin[sum] = 0;
    ADD_LOG_CELL(log_bin, values);
    for (u32 copy = 0; copy < copies; copy++) {
      values[VALUE_energy] = note[copy];
      ADD_LOG_COPY(log_bin, values);
    }
    if (k < warmup) continue;

    const u64 index = (u64)(i64)record[HEAD_measurements];
    record[HEAD_measurements]++;
    if (index == 0) {
      record[HEAD_origin] = note[0] - unit / 2;
      record[HEAD_energy_width] = record[HEAD_pair_energy_width] = 2 * unit;
    }
    const double origin = record[HEAD_origin];
    GLOBAL double *block = block_for(record, series, index), *counts = block_for(record, histogram, index);
    GLOBAL double *singles = block_for(record, by_energy, index), *doubles = block_for(record, by_pair_energy, index);
    ADD_SERIES_CELL(block, values);
    add_measured(block + SUM_WIDTH, note + copies, measured, copies);

    for (u32 copy = 0; copy < copies; copy++) {
      const double e = values[VALUE_e] = (values[VALUE_energy] = note[copy]) - origin;
      values[VALUE_m] = sites > 0 ? note[copies + copy] / sites : 0;
      values[VALUE_absM] = fabs(values[VALUE_m]);
      const u32 own = weighed++ % WEIGHTS;
      if (own == 0) weigh(&weights, note, stride, count - k, copy, copies, origin, colder, hotter);
      values[VALUE_colder] = weights.colder[own];
      values[VALUE_hotter] = weights.hotter[own];
      ADD_SERIES_COPY(block, values);
      if (by_energy.blocks == 0) continue;
      GLOBAL double *bin = count_energy(record, by_energy, singles, HEAD_energy_width, e);
      ADD_BIN_COPY(bin, values);
    }
    for (u32 pair = 0; pair < pairs; pair++) {
      const double e = values[VALUE_e] = note[2 * pair] - origin + (note[2 * pair + 1] - origin);
      read_pair(values, overlaps + pair, pairs, sites);
      ADD_SERIES_PAIR(block, values);
      counts[overlap_bin_of(values[VALUE_spin], sites, (int)histogram.width)]++;
      if (by_energy.blocks == 0) continue;
      GLOBAL double *bin = count_energy(record, by_pair_energy, doubles, HEAD_pair_energy_width, e);
      ADD_BIN_PAIR(bin, values);
    }
  }
}

INLINE double lagged_value(double noted, u32 is_squared) { return is_squared ? noted * noted : noted; }

// It repeats `Lags.add` in stats/lags.ts.
KERNEL enter_lags(u32 cell, GLOBAL const double *RESTRICT notes, u32 note_width, u64 stride, u32 count, u64 first,
                  u32 is_squared, GLOBAL double *RESTRICT sums, u64 width, u64 at, u32 lags, u32 series, u64 index) {
  GLOBAL double *record = sums + cell * width + at, *pasts = record + 1;
  const Series blocks = {1 + (u64)lags * series, LAG_BLOCKS, 3 + 2 * lags};
  for (u32 note = 0; note < count; note++, index++) {
    GLOBAL const double *noted = notes + first + note * stride + (u64)cell * note_width;
    const u64 present = index % lags;
    if (index == 0) record[0] = lagged_value(noted[0], is_squared);
    const double origin = record[0];
    if (index >= lags) {
      GLOBAL double *block = block_for(record, blocks, index - lags);
      block[0] += series;
      for (u32 k = 0; k < series; k++) {
        const double value = lagged_value(noted[k], is_squared) - origin;
        block[1] += value;
        block[2] += value * value;
      }
      for (u32 lag = 1; lag <= lags; lag++) {
        GLOBAL const double *past = pasts + (present + (present < lag ? lags : 0) - lag) * series;
        double total = 0, products = 0;
        for (u32 k = 0; k < series; k++) {
          total += past[k] - origin;
          products += (past[k] - origin) * (lagged_value(noted[k], is_squared) - origin);
        }
        block[1 + 2 * lag] += total;
        block[2 + 2 * lag] += products;
      }
    }
    for (u32 k = 0; k < series; k++) pasts[present * series + k] = lagged_value(noted[k], is_squared);
  }
}
