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
#include "weights.h"
#endif
#if SLICED
#include "sliced.h"
#else
#include "vector.h"
#endif
#if PLANES
#include "../../kernels/microcanonical.h"
#endif
#include "../../kernels/words.h"
#include "../../kernels/pairs.h"

#include "sites.h"
#if TABLED || ROUNDED
#include "halves.h"
#endif
#if TABLED
#include "tabled.h"
#endif
#if ROUNDED
#include "rounded.h"
#endif
#if ONE_BETA
#include "one-beta.h"
#endif
#if PLANES
#include "trades.h"
#endif
#include "../../native/threads.h"
#include "tile.h"
#include "counts.h"
#include "striped.h"
#include "rules.h"

// What never changes. It is handed over once, since each field of a struct costs a call some time.
typedef struct {
  Graph graph;
  Striping striping;
  Waves waves;
  double unit, offset;
  u32 threads;
  u64 scratch_words;  // sites + 1 for the spins; then room for tables, a striped word or clusters; then a spare row
  Word *scratch;      // `scratch_words` for each thread
  KeptRules *rules;   // one for each thread
} Model;

EXPORT u64 lehr_rules_bytes(void) { return sizeof(KeptRules); }

EXPORT void lehr_keep(Model *to, const Model *model) {
  *to = *model;
  for (u32 k = 0; k < model->threads; k++) forget_rules(model->rules + k);
}

INLINE Word *scratch_of(const Model *model, const Worker *worker) {
  return model->scratch + worker->number * model->scratch_words;
}

INLINE u32 threads_for(const Model *model, u64 pieces) { return pieces < model->threads ? (u32)pieces : model->threads; }

#include "rows.h"
#include "launch.h"
#include "overlaps.h"
#include "clusters.h"
#include "quanta.h"
#include "sweeps.h"
