// Wolff's move: see wolff.ts.

#include "wolff-growth.h"

enum { CLUSTERS, SIZE, M2, TAKEN };

#define ENTRY_DRAWS (1 + 2 * RISE_BITS)

// The cluster's spins are still doubled, and so even.
static int is_taken(const Replica *r, const u32 *cluster, u32 size, u64 first) {
  const Tables *t = r->tables;
  const u64 *weights = r->thresholds + t->weights_at;
  i64 in_field = 0, boundary = 0;
  for (u32 k = 0; t->fields && k < size; k++) in_field += (i64)t->fields[cluster[k]] * r->spins[cluster[k]];
  if (!accepts(in_field / 2, weights, r->dice, first)) return 0;
  for (u32 k = 0; t->interact && k < size; k++) {
    const u32 site = cluster[k];
    for (u32 entry = t->start[site]; entry < t->start[site + 1]; entry++) {
      const i32 its = r->spins[t->neighbour[entry]];
      boundary += (i64)t->couplings[entry] * (r->spins[site] * its * (its & 1));
    }
  }
  return !t->interact || accepts(boundary / 2, weights + RISE_BITS, r->dice, first + RISE_BITS);
}

static void wolff(const Replica *r) {
  const Tables *t = r->tables;
  const u32 *cluster = r->scratch;
  i8 *spins = r->spins;
  for (u64 k = draw(r->dice, 0) < CERTAIN / 16; k < (u64)t->clusters; k++) {
    const u64 first = 1 + k * (ENTRY_DRAWS + (u64)t->start[r->sites]);
    const u32 size = grow(r, below(r->dice, first, r->sites), first + ENTRY_DRAWS);
    const int taken = is_taken(r, cluster, size, first + 1), sign = 1 - 2 * taken;
    i64 moment = 0;
    for (u32 member = 0; member < size; member++) {
      const i32 spin = spins[cluster[member]] >> 1;
      moment += spin;
      spins[cluster[member]] = (i8)(sign * spin);
    }
    r->tallies[CLUSTERS]++;
    r->tallies[SIZE] += size;
    r->tallies[M2] += (double)moment * (double)moment / size;
    r->tallies[TAKEN] += taken;
  }
}

MOVE(wolff)
