// What the update of a site works with, and how it reads the graph.
//
// A kernel, sliced.cl or vector.cl, updates a site in two halves. `draw_site` turns the site's random
// bits into a `Drawn`, and needs no spins. `decide_site` gives the slots that flip.

// A word's couplings: see `Tables`. A GPU finds an address in one instruction from an array that all
// work-items share and an index of 32 bits, but needs four from a work-item's own pointer.
typedef struct {
  GLOBAL const Coupling *all;
  u32 first;  // the index of its first table's first entry
  u32 changes, entries;
} Couplings;

INLINE Couplings couplings_at(const Graph *graph, GLOBAL const Coupling *tables, Tables own) {
  const u32 entries = graph->entry_start[graph->sites];
  const Couplings couplings = {tables, own.first * entries, own.changes, entries};
  return couplings;
}

INLINE GLOBAL const Coupling *first_table(const Couplings *couplings) { return couplings->all + couplings->first; }

// One pass over one word.
typedef struct {
  const Graph *graph;
  GLOBAL const u32 *labels;  // of the random bits at each position: see `Site`
  Couplings couplings;
  SPINS Word *spins;
  GLOBAL const struct Limits *limits;
  GLOBAL const ushort *heads;  // see `tabulate`
  u32 first_row;               // of `heads`, for its sample
  Pass pass;
  Word active;  // the slots that are within their quota
} Sweep;

// A site's entries in the graph.
typedef struct {
  u32 first, count;
} Entries;

INLINE Entries entries_at(const Graph *graph, u32 position) {
  GLOBAL const u32 *start = graph->entry_start + position;
  const Entries entries = {ONE_DEGREE ? position * WIDEST : start[0], ONE_DEGREE ? WIDEST : start[1] - start[0]};
  return entries;
}

INLINE void load_four(GLOBAL const u32 *from, u32 *into) {
  const uint4 four = *(GLOBAL const uint4 *)from;
  into[0] = four.x, into[1] = four.y, into[2] = four.z, into[3] = four.w;
}

#if SLICED || NARROW
// Reads a site's entries of the table that starts at index `table`, in the widest loads that their
// alignment allows. Those that it lacks are `absent`.
INLINE void load_entries(GLOBAL const u32 *all, u32 table, Entries entries, u32 absent, u32 *into) {
  GLOBAL const u32 *from = all + (table + entries.first);
#if ONE_DEGREE && WIDEST % 4 == 0
  UNROLL for (int k = 0; k < WIDEST; k += 4) load_four(from + k, into + k);
#elif ONE_DEGREE && WIDEST % 2 == 0
  UNROLL for (int k = 0; k < WIDEST; k += 2) {
    const uint2 two = *(GLOBAL const uint2 *)(from + k);
    into[k] = two.x, into[k + 1] = two.y;
  }
#else
  UNROLL for (int k = 0; k < WIDEST; k++) into[k] = (u32)k < entries.count ? from[k] : absent;
#endif
}
#endif

// The low 32 bits of one slot's uniform number.
INLINE u32 tail_at(const Sweep *sweep, u32 position, int slot) {
  return philox(&sweep->pass, sweep->labels[position], TAG_TIE + (u32)slot).a;
}
