// The exact rule for a flip. It repeats moves/local-moves.ts, operation for operation, in doubles
// with no fused multiply-add.

#include "exp.h"

// The 48-bit threshold for a flip that raises βE by `rise` ≥ 0.
INLINE u64 threshold(int move, double rise) {
  double weight = bounded_exp(-rise);
  return (u64)((move == METROPOLIS ? 0.9375 * weight : weight / (1 + weight)) * 0x1p48);
}
