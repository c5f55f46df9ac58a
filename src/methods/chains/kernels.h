// The step of chains, but for the engine's own calls: see kernels.ts.

// No two arrays of a kernel overlap. Oclgrind cannot run an inlined function that says so.
// A GPU hides the wait for memory behind other work-items, and needs no prefetch.
#ifdef __OPENCL_VERSION__
#define RESTRICT
#define PREFETCH(address)
#else
#define RESTRICT restrict
#define PREFETCH(address) __builtin_prefetch(address)
#endif

#include "swaps.h"
#include "measurements.h"
