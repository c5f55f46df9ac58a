// The plaquette moves: see plaquette.ts.

#include "forest.h"

typedef struct {
  u32 near, far;
  i32 sign;
} Link;

typedef struct {
  i64 count, sides, forced;
  const u32 *tiles;
  const Link *links;
  const u32 *patterns;
} Tables;

enum { PASSES, CLUSTERS, LARGEST };

#define BLOCK 64

INLINE u32 is_unsatisfied(const i8 *spins, Link link) {
  return (u32)(spins[link.near] ^ spins[link.far] ^ link.sign) >> 31;
}

// Frozen bonds are listed first, which needs no branch that chance decides.
INLINE void freeze_tiles(const Replica *r, const Link *links, u32 end, const u32 sides, u32 *root) {
  const u32 *patterns = ((const Tables *)r->tables)->patterns;
  const u64 first_choice = r->thresholds[0], either_choice = r->thresholds[1];
  const Dice dice = r->dice;
  for (u32 k = 0; k < end;) {
    u32 frozen[4 * BLOCK], count = 0;
    for (u32 tile = 0; tile < BLOCK && k < end; tile++, k += sides) {
      u32 unsatisfied = 0;
      for (u32 side = 0; side < sides; side++) unsatisfied |= is_unsatisfied(r->spins, links[k + side]) << side;
      const u64 drawn = draw(dice, k);
      const u32 pattern = patterns[3 * unsatisfied + (drawn >= first_choice) + (drawn >= either_choice)];
      for (u32 side = 0; side < sides; side++) {
        frozen[count] = k + side;
        count += pattern >> side & 1;
      }
    }
    for (u32 n = 0; n < count; n++) unite(root, links[frozen[n]].near, links[frozen[n]].far);
  }
}

// Gives each site the lowest site of its cluster.
static void label(const Replica *r, const Tables *t, u32 *root) {
  const u32 count = (u32)t->count, sides = (u32)t->sides, colour = below(r->dice, (u64)count + r->sites + 1, 2);
  const Link *links = t->links + (u64)colour * count;
  const u32 tiled = sides * t->tiles[colour];
  for (u32 site = 0; site <= r->sites; site++) root[site] = site;
  if (sides == 4) freeze_tiles(r, links, tiled, 4, root);
  else freeze_tiles(r, links, tiled, 3, root);
  const u64 *loose = r->thresholds + 2 + colour * (count - sides * t->tiles[0]);
  for (u32 k = tiled; k < count; k++) {
    if (!is_unsatisfied(r->spins, links[k]) && draw(r->dice, k) < loose[k - tiled])
      unite(root, links[k].near, links[k].far);
  }
  for (u32 site = 0; site <= r->sites; site++) root[site] = root[root[site]];
}

static void plaquette(const Replica *r) {
  const Tables *t = r->tables;
  const u32 sites = r->sites;
  u32 *root = r->scratch, *size = root + sites + 1;
  label(r, t, root);
  for (u32 site = 0; site < sites; site++) size[site] = 0;
  for (u32 site = 0; site < sites; site++) size[root[site]]++;

  // From here on, a root's `size` is what its cluster's spins are xored with.
  u32 largest = 0, free = 0, first_two[2] = {0, 0};
  for (u32 site = 0; site < sites; site++) {
    if (root[site] != site) continue;
    const int is_free = site != root[sites];
    largest = size[site] > largest ? size[site] : largest;
    size[site] = is_free && draw(r->dice, (u64)t->count + site) < CERTAIN / 2 ? 0xfe : 0;
    if (is_free && free < 2) first_two[free] = site;
    free += (u32)is_free;
  }
  if (t->forced && free == 2) size[first_two[1]] = size[first_two[0]] ^ 0xfe;
  i8 *spins = r->spins;
  for (u32 site = 0; site < sites; site++) spins[site] ^= (i8)size[root[site]];
  r->tallies[PASSES]++;
  r->tallies[CLUSTERS] += free + (root[sites] != sites);
  r->tallies[LARGEST] += largest;
}

MOVE(plaquette)
