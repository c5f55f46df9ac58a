// The cpu back end's library. builds.ts builds it with LANES and the model's defines, and
// library.ts declares its structs and exports to JavaScript.

#define EXPORT __attribute__((visibility("default")))

#include "prelude.h"

#include "../../kernels/graph.h"
#include "../../kernels/acceptance.h"
#include "../../kernels/bits.h"
#include "../../kernels/random.h"
#if BOND_SIZE
#include "../../kernels/signs.h"
#else
#include "../../kernels/weights.h"
#endif
#if SLICED
#include "../../kernels/sliced.h"
#else
#include "../../kernels/vector.h"
#endif
#if PLANES
#include "../../kernels/microcanonical.h"
#endif
#include "../../kernels/words.h"
#include "../../kernels/pairs.h"

#if TABLED
#include "tabled.h"
#endif
#if PLANES
#include "trades.h"
#endif
#include "../../native/threads.h"
#include "rows.h"
#include "launch.h"
#include "tile.h"
#include "striped.h"

// What never changes. It is handed over once, since each field of a struct costs a call some time.
typedef struct {
  Graph graph;
  Striping striping;
  Waves waves;
} Model;

EXPORT void lehr_keep(Model *to, const Model *model) { *to = *model; }

#include "pairs.h"
#include "quanta.h"
#include "sweeps.h"
