// The kernels of a round of swaps, and of the best states. swaps.ts and lowest.ts describe them.

#pragma once
#include "../../engine/kernels/stream.h"

// So many swaps are tried together.
#define ATTEMPTS 16

INLINE Stream stream_at(GLOBAL const u32 *keys, u32 sample, u64 time) {
  return stream_of(keys[2 * sample], keys[2 * sample + 1], (u32)time, (u32)(time >> 32));
}

// A swap is a coin toss, which a processor cannot predict. So no branch depends on one: the gains
// come first, then their exponentials in a vector, then as many random numbers as they need.
KERNEL decide_swaps(u32 sample, GLOBAL const double *RESTRICT energies, GLOBAL const double *RESTRICT betas,
                    GLOBAL const u32 *RESTRICT keys, GLOBAL i32 *RESTRICT swaps, u32 rungs, u32 copies, u64 step) {
  Stream stream = stream_at(keys, sample, step);
  const u32 start = sample * rungs * copies;
  for (u32 slot = 0; slot < rungs * copies; slot++) (swaps + start)[slot] = 0;

  for (u32 rung = step & 1, copy = 0; rung + 1 < rungs;) {
    u32 hot[ATTEMPTS], attempts = 0, draws = 0;
    double gain[ATTEMPTS], chance[ATTEMPTS], uniform[ATTEMPTS + 1];
    for (; attempts < ATTEMPTS && rung + 1 < rungs; attempts++) {
      const u32 slot = hot[attempts] = start + rung * copies + copy;
      gain[attempts] = (betas[rung + 1] - betas[rung]) * (energies[slot + copies] - energies[slot]);
      draws += !(gain[attempts] >= 0);
      if (++copy == copies) copy = 0, rung += 2;
    }
    for (u32 k = 0; k < attempts; k++) chance[k] = portable_exp(gain[k]);
    for (u32 k = 0; k < draws; k++) uniform[k] = next_uniform(&stream);
    uniform[draws] = 1;
    for (u32 k = 0, next = 0; k < attempts; k++) {
      const i32 is_free = gain[k] >= 0, is_taken = is_free | (uniform[next] < chance[k]);
      next += !is_free;
      swaps[hot[k]] = is_taken;
      swaps[hot[k] + copies] = -is_taken;
    }
  }
}

KERNEL follow_swaps(u32 cell, GLOBAL const i32 *RESTRICT swaps, GLOBAL const u32 *RESTRICT before,
                    GLOBAL u32 *RESTRICT journeys, GLOBAL u32 *RESTRICT parents, GLOBAL double *RESTRICT counts,
                    u32 cells, u32 first_rung, u32 rungs, u32 copies, u64 step, u32 is_counted) {
  const u32 rung = (first_rung + cell) % rungs;
  const u32 kept = rung == 0 ? 0 : ~0u, mark = rung == 0 ? JOURNEY_fromHot : rung + 1 == rungs ? JOURNEY_fromCold : 0;
  i32 taken = 0, from_hot = 0, from_cold = 0, returned = 0;
  for (u32 slot = cell * copies; slot != (cell + 1) * copies; slot++) {
    const i32 swap = swaps[slot], neighbour = (i32)slot + swap * (i32)copies;
    const u32 parent = (u32)neighbour + (neighbour < 0 ? (cells + 2) * copies : 0);
    const u32 journey = (before[parent] & kept) | mark;
    parents[slot] = parent;
    journeys[slot] = journey;
    taken += swap == 1;
    from_hot += journey == JOURNEY_fromHot;
    from_cold += journey >= JOURNEY_fromCold;
    returned += before[parent] == JOURNEY_returning;
  }
  if (!is_counted) return;
  counts += (u64)cell * COUNTS;
  if (rung + 1 < rungs && (rung + step) % 2 == 0) counts[COUNT_swaps_tried] += copies;
  if (rung == 0) counts[COUNT_round_trips] += returned;
  counts[COUNT_swaps_taken] += taken;
  counts[COUNT_from_hot] += from_hot;
  counts[COUNT_from_cold] += from_cold;
}

KERNEL enter_counts(u32 cell, GLOBAL double *RESTRICT counts, GLOBAL double *RESTRICT records, u32 width) {
  for (u32 k = 0; k < COUNTS; k++) {
    records[(u64)cell * width + HEAD_swaps_tried + k] += counts[(u64)cell * COUNTS + k];
    counts[(u64)cell * COUNTS + k] = 0;
  }
}

KERNEL draw_seeds(u32 pair, GLOBAL const u32 *RESTRICT keys, GLOBAL double *RESTRICT seeds, u32 first_place, u32 places,
                  u64 pass) {
  Stream stream = stream_at(keys, (first_place + pair) / places, pass);
  seeds[pair] = uniform_at(&stream, (first_place + pair) % places);
}

KERNEL find_lowest(u32 sample, GLOBAL const double *RESTRICT energies, GLOBAL double *RESTRICT marks,
                   GLOBAL u32 *RESTRICT winners, u32 cells, u32 first_rung, u32 rungs, u32 copies, double step) {
  const u32 end = (sample + 1) * rungs - first_rung, from = sample ? end - rungs : 0, to = end < cells ? end : cells;
  double best = INFINITY;
  for (u64 cell = from; cell < to; cell++) {
    best = marks[2 * cell] < best ? marks[2 * cell] : best;
    winners[cell] = NO_SLOT;
  }
  // A new best state is rare, and this loop, which only looks for one, runs in a vector.
  u32 lower = 0, winner = 0;
  for (u64 slot = from * copies; slot < to * copies; slot++) lower += energies[slot] < best;
  if (!lower) return;
  for (u32 slot = from * copies; slot < to * copies; slot++)
    if (energies[slot] < best) best = energies[winner = slot];
  const u64 cell = winner / copies;
  marks[2 * cell] = best;
  marks[2 * cell + 1] = step;
  winners[cell] = winner;
}
