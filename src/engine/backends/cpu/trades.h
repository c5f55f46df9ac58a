// A microcanonical sweep that draws nothing needs no stripes, and so goes in the order of memory.

// The reservoirs of more sites than this have left the cache before their next turn.
#define CACHED_SITES 8192
#define SITES_AHEAD 64

INLINE void trade_run(const Graph *graph, const Coupling *couplings, Word *spins, u64 from, u64 to, Word *family,
                      const u32 *track, u32 shift, const int prefetch, Word active) {
  for (u64 position = from; position < to; position++) {
    Word *reservoir = family + (track ? track[(u64)track[position] + shift] : position);
    UNROLL for (int k = 0; k < PLANES; k++) {
      if (prefetch) __builtin_prefetch(reservoir + k * ((u64)graph->sites + 1) + SITES_AHEAD, 1);
    }
    trade_at(graph, couplings, spins, position, reservoir, active);
  }
}

OUT_OF_LINE void trade_in_order(const Graph graph, const Coupling *couplings, Word *spins, const Turn turn, Word active) {
  if (!turn.track) return trade_run(&graph, couplings, spins, 0, graph.sites, turn.family, NULL, 0, 0, active);
  for (u64 colour = 0, half = graph.sites / 2; colour < 2; colour++) {
    const u64 from = colour * half, to = from + half;
    const u32 shift = turn.shift[colour];
    if (graph.sites > CACHED_SITES) trade_run(&graph, couplings, spins, from, to, turn.family, turn.track, shift, 1, active);
    else trade_run(&graph, couplings, spins, from, to, turn.family, turn.track, shift, 0, active);
  }
}
