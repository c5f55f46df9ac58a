// The step of chains, but for the engine's own calls: see kernels.ts.

#include "swaps.h"
#include "measurements.h"
