// The step of chains, but for the engine's own calls: see kernels.ts.

// No two arrays of a kernel overlap. Oclgrind cannot run an inlined function that says so.
#ifdef __OPENCL_VERSION__
#define RESTRICT
#else
#define RESTRICT restrict
#endif

#include "swaps.h"
#include "measurements.h"
