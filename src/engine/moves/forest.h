// Sites, joined into clusters bond by bond.

#pragma once
#include "replica.h"

// Rem's union, with splicing. No parent is above its child, so a root is its cluster's lowest site.
INLINE void unite(u32 *parent, u32 a, u32 b) {
  for (u32 over_a = parent[a], over_b = parent[b]; over_a != over_b;) {
    const int swap = over_a < over_b;
    const u32 high = swap ? b : a, over_high = swap ? over_b : over_a;
    b = swap ? a : b;
    over_b = swap ? over_a : over_b;
    parent[high] = over_b;
    if (high == over_high) return;
    a = over_high;
    over_a = parent[a];
  }
}
