// One pass over a stripe or a site of one word, by any path. sweeps.cl deals these to work-items.

#define DIRECT 0    // a work-item updates a stripe, and draws its random bits as it goes
#define BY_TABLE 1  // the same, with Metropolis's thresholds from `tabulate`
#define AHEAD 2     // `draw_ahead` has drawn the bits, and a work-item updates a site

#if PLANES
#define RESERVOIR_PARAMETERS , GLOBAL Word *reservoirs, GLOBAL const Tracks *tracks, GLOBAL const Bath *baths, u64 fresh_at
#define RESERVOIR_VALUES , reservoirs, tracks, baths, fresh_at
#else
#define RESERVOIR_PARAMETERS
#define RESERVOIR_VALUES
#endif

// What all sweeping kernels are told. Their passes are counted from move `place` of the sweep `time`.
typedef struct {
  Graph graph;
  GLOBAL const u32 *labels;
  u32 words;
  GLOBAL const Lane *lanes;
  GLOBAL Word *all_spins;
  GLOBAL const Coupling *tables;
  GLOBAL const Tables *table_of;
  GLOBAL const u32 *patterns;    // lists of 32 rungs
  GLOBAL const u32 *pattern_of;  // for each word; null if all have the first
  GLOBAL const Limits *limits;   // for each pattern and kind of move
  GLOBAL const u32 *moves;       // the kind and the period of each
  u32 move_count;
  GLOBAL const u32 *quotas;  // may be null
  u64 quota_origin;
  GLOBAL void *prepared;  // what `tabulate` or `draw_ahead` makes for the path
  u64 time;
  u32 place;
#if PLANES
  GLOBAL Word *reservoirs;
  GLOBAL const Tracks *tracks;
  GLOBAL const Bath *baths;  // for each pattern
  u64 fresh_at;
#endif
} Chunk;

#define CHUNK_PARAMETERS                                                                                     \
  GRAPH_PARAMETERS, GLOBAL const u32 *labels, u32 words, GLOBAL const Lane *lanes, GLOBAL Word *all_spins,   \
      GLOBAL const Coupling *tables, GLOBAL const Tables *table_of, GLOBAL const u32 *patterns,              \
      GLOBAL const u32 *pattern_of, GLOBAL const Limits *limits, GLOBAL const u32 *moves, u32 move_count,    \
      GLOBAL const u32 *quotas, u64 quota_origin RESERVOIR_PARAMETERS, GLOBAL void *prepared, u64 time, u32 place
#define CHUNK                                                                                                \
  {GRAPH, labels, words, lanes, all_spins, tables, table_of, patterns, pattern_of, limits, moves, move_count, \
   quotas, quota_origin, prepared, time, place RESERVOIR_VALUES}

INLINE Pass pass_of(Lane held) {
  Pass pass = {held.key0, held.key1, held.word, 0, 0};
  return pass;
}

INLINE u64 pattern_at(const Chunk *chunk, u32 word) { return chunk->pattern_of ? chunk->pattern_of[word] : 0; }

INLINE Sweep sweep_of(const Chunk *chunk, u32 word, SPINS Word *spins) {
  const Graph *graph = &chunk->graph;
  const Tables own = chunk->table_of[word];
  const Sweep sweep = {graph, chunk->labels, couplings_at(graph, chunk->tables, own), spins, 0,
                       (GLOBAL const ushort *)chunk->prepared, own.first * graph->sites, pass_of(chunk->lanes[word]), ~0u};
  return sweep;
}

// Aims `sweep` at the launch's pass `number`, and returns its kind, or -1 if it is not due. It does what
// `begin_pass` does, without the division of 64 bits that a GPU lacks.
INLINE int aim(Sweep *sweep, const Chunk *chunk, u32 word, u32 number) {
  const u64 time = chunk->time + (chunk->place + number) / chunk->move_count, pattern = pattern_at(chunk, word);
  const u32 place = (chunk->place + number) % chunk->move_count;
  const u32 kind = chunk->moves[2 * place], period = chunk->moves[2 * place + 1];
  if (period != 1 && (period == 0 || (time + 1) % period)) return -1;
  sweep->pass.sweep_low = (u32)time;
  sweep->pass.sweep_high = (u32)(time >> 32) | place << 16;
  sweep->limits = chunk->limits + 2 * pattern + (kind == HEAT_BATH);
  if (chunk->quotas) {
    sweep->active = 0;
    UNROLL_NOT for (int slot = 0; slot < 32; slot++) {
      sweep->active |= (u32)(time - chunk->quota_origin < chunk->quotas[chunk->patterns[32 * pattern + slot]]) << slot;
    }
  }
  return (int)kind;
}

// `draw_ahead` keeps its `Drawn`s at [pass][word][four of their words][position].
INLINE GLOBAL uint4 *drawn_at(const Chunk *chunk, u32 word, u32 number, int quad) {
  return (GLOBAL uint4 *)chunk->prepared + (u64)((number * chunk->words + word) * DRAWN_QUADS + quad) * chunk->graph.sites;
}

INLINE void flip_site(const Sweep *sweep, const int move, const int tabled, u32 position, const Drawn *drawn) {
  sweep->spins[position] ^= sweep->active & decide_site(sweep, move, tabled, position, drawn);
}

// With the path AHEAD, this only draws the stripe's bits.
INLINE void walk_stripe(const Chunk *chunk, const Sweep *sweep, const int move, const int path, u32 word, u32 number,
                        u32 stripe) {
  Random random = generator_for(&sweep->pass, stripe, TAG_STRIPE);
  const Stripe sites = sweep->graph->stripe[stripe];
  const u32 end = sites.first + sites.count * sites.step;
  Held held;
  hold_limits(sweep, &held);
  UNROLL_NOT for (u32 position = sites.first; position < end; position += sites.step) {
    const Drawn drawn = draw_site(sweep, &held, move, position, &random);
    if (path != AHEAD) flip_site(sweep, move, path == BY_TABLE && move == METROPOLIS, position, &drawn);
    UNROLL for (int quad = 0; quad < (path == AHEAD ? DRAWN_QUADS : 0); quad++) {
      uint4 four;
      four.x = drawn.words[4 * quad], four.y = drawn.words[4 * quad + 1];
      four.z = drawn.words[4 * quad + 2], four.w = drawn.words[4 * quad + 3];
      drawn_at(chunk, word, number, quad)[position] = four;
    }
  }
}

INLINE void walk_by(int kind, const Chunk *chunk, const Sweep *sweep, const int path, u32 word, u32 number, u32 stripe) {
  if (kind == METROPOLIS) walk_stripe(chunk, sweep, METROPOLIS, path, word, number, stripe);
  else walk_stripe(chunk, sweep, HEAT_BATH, path, word, number, stripe);
}

#if PLANES
INLINE void trade_stripe(const Chunk *chunk, const Sweep *sweep, u32 word, u32 number, u32 stripe) {
  const Graph *graph = sweep->graph;
  GLOBAL const Coupling *couplings = first_table(&sweep->couplings);
  const u64 pass = chunk->time * chunk->move_count + chunk->place + number;
  const Turn turn = turn_of(graph, chunk->tracks, chunk->reservoirs + word * reservoir_words(graph, chunk->tracks->families),
                            passes_made(pass, chunk->moves, chunk->move_count, chunk->fresh_at));
  const Stripe sites = graph->stripe[stripe];
  GLOBAL const Bath *bath = chunk->baths + pattern_at(chunk, word);
  if (turn.fresh) refresh_stripe(graph, couplings, sweep->spins, stripe, &turn, bath, &sweep->pass, sweep->active);
  for (u32 n = 0, position = sites.first; n < sites.count && !turn.fresh; n++, position += sites.step) {
    trade_at(graph, couplings, sweep->spins, position, reservoir_at(graph, &turn, position), sweep->active);
  }
}
#endif

// The unit is a site with the path AHEAD, and otherwise a stripe.
INLINE void update_unit(int kind, const Chunk *chunk, const Sweep *sweep, const int path, u32 word, u32 number, u32 unit) {
  if (path == AHEAD) {
    Drawn drawn;
    UNROLL for (int quad = 0; quad < DRAWN_QUADS; quad++) {
      load_four((GLOBAL const u32 *)(drawn_at(chunk, word, number, quad) + unit), drawn.words + 4 * quad);
    }
    if (kind == METROPOLIS) flip_site(sweep, METROPOLIS, 0, unit, &drawn);
    else flip_site(sweep, HEAT_BATH, 0, unit, &drawn);
  }
#if PLANES
  else if (kind == MICROCANONICAL) trade_stripe(chunk, sweep, word, number, unit);
#endif
  else walk_by(kind, chunk, sweep, path, word, number, unit);
}
