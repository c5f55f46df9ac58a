// Swendsen and Wang's move: see swendsen-wang.ts.

#include "bond-rule.h"
#include "forest.h"

typedef struct {
  i64 bonds;
  const u32 *ends;
  const i32 *codes;
  i64 weights_at, interact;
  // Only if clusters interact:
  const u32 *start, *neighbour;
  const i32 *couplings;
} Tables;

enum { PASSES, CLUSTERS, LARGEST, M2, M4, TRIED, TAKEN };

#define BLOCK 256

// Gives each site the lowest site of its cluster.
static void label(const Replica *r, const Tables *t, u32 *root) {
  const i8 *spins = r->spins;
  const u32 *ends = t->ends;
  const u64 bonds = (u64)t->bonds;
  const Dice dice = r->dice;
  for (u32 site = 0; site <= r->sites; site++) root[site] = site;
  // Frozen bonds are listed first, which needs no branch that chance decides.
  for (u64 first = 0; first < bonds; first += BLOCK) {
    u64 frozen[BLOCK], count = 0;
    for (u64 b = first; b < bonds && b < first + BLOCK; b++) {
      frozen[count] = b;
      count += draw(dice, b) < freezing(r->thresholds, t->codes[b], spins[ends[2 * b]], spins[ends[2 * b + 1]]);
    }
    for (u64 k = 0; k < count; k++) unite(root, ends[2 * frozen[k]], ends[2 * frozen[k] + 1]);
  }
  for (u32 site = 0; site <= r->sites; site++) root[site] = root[root[site]];
}

// Offers each cluster its flip in turn. `next` leads from a root through its cluster, and ends in 0.
static void flip_interacting(const Replica *r, const Tables *t, const u32 *root, u32 *next) {
  const u32 sites = r->sites;
  for (u32 site = 0; site < sites; site++) {
    next[site] = site == root[site] ? 0 : next[root[site]];
    if (site != root[site]) next[root[site]] = site;
  }
  for (u32 lowest = 0; lowest < sites; lowest++) {
    if (root[lowest] != lowest || lowest == root[sites] || draw(r->dice, (u64)t->bonds + lowest) >= CERTAIN / 2)
      continue;
    i64 rise = 0;
    u32 site = lowest;
    do {
      for (u32 entry = t->start[site]; entry < t->start[site + 1]; entry++) {
        const u32 other = t->neighbour[entry];
        rise += (i64)t->couplings[entry] * (r->spins[site] * r->spins[other] * (root[other] != lowest));
      }
    } while ((site = next[site]));
    r->tallies[TRIED]++;
    if (!accepts(rise, r->thresholds + t->weights_at, r->dice, (u64)t->bonds + sites + (u64)RISE_BITS * lowest))
      continue;
    r->tallies[TAKEN]++;
    site = lowest;
    do r->spins[site] = (i8)-r->spins[site];
    while ((site = next[site]));
  }
}

static void swendsen_wang(const Replica *r) {
  const Tables *t = r->tables;
  const u32 sites = r->sites;
  i8 *spins = r->spins;
  u32 *root = r->scratch, *size = root + sites + 1, *lowests = size + sites + 1;
  i32 *moment = (i32 *)(lowests + sites + 1);
  label(r, t, root);

  u32 count = 0;
  for (u32 site = 0; site <= sites; site++) size[site] = 0, moment[site] = 0;
  for (u32 site = 0; site < sites; site++) {
    size[root[site]]++;
    moment[root[site]] += spins[site];
    lowests[count] = site;
    count += root[site] == site;
  }

  // From here on, a root's `moment` is the sign that its cluster's spins are multiplied by.
  u32 largest = 0, flips = 0;
  double held = 0, squares = 0, fourths = 0;
  for (u32 k = 0; k < count; k++) {
    const u32 lowest = lowests[k];
    const double square = (double)moment[lowest] * moment[lowest];
    u32 flip = 0;
    largest = size[lowest] > largest ? size[lowest] : largest;
    if (lowest == root[sites]) held = square;
    else {
      squares += square;
      fourths += square * square;
      flip = draw(r->dice, (u64)t->bonds + lowest) < CERTAIN / 2;
    }
    flips += flip;
    moment[lowest] = 1 - 2 * (i32)flip;
  }
  r->tallies[PASSES]++;
  r->tallies[CLUSTERS] += count;
  r->tallies[LARGEST] += largest;
  r->tallies[M2] += held + squares;
  r->tallies[M4] += held * (held + 6 * squares) + (3 * (squares * squares) - 2 * fourths);

  if (t->interact) {
    flip_interacting(r, t, root, size);
    return;
  }
  for (u32 site = 0; site < sites; site++) spins[site] = (i8)(spins[site] * moment[root[site]]);
  r->tallies[TRIED] += flips;
  r->tallies[TAKEN] += flips;
}

MOVE(swendsen_wang)
