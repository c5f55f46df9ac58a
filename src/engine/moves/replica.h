// What the C file of a move is given. It defines one function, and ends with MOVE(that function).

#pragma once
#include "dice.h"

// One replica in one pass: see rule.ts.
typedef struct {
  i8 *spins;  // ±1 by site, and then the spin that fields are bonds to, which must stay +1
  u32 sites;
  u32 threads;  // that the move may use on this one replica
  const void *tables;
  const u64 *thresholds;
  Dice dice;
  double *tallies;
  u32 *scratch;  // holds anything at the start of a pass
} Replica;

typedef void Update(const Replica *replica);

#define MOVE(update) \
  EXPORT Update *lehr_move(void) { return update; }
