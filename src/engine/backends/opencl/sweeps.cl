// Kernels that sweep words, and those that prepare for them.

// An item is one row of the limits of one kind of move, for one pattern of rungs.
__kernel void prepare(u32 items, GLOBAL const u32 *patterns, GLOBAL const double *rises, GLOBAL Limits *limits) {
  const u32 id = get_global_id(0), own = id / LIMIT_ROWS;
  if (id < items) prepare_row(limits + own, (int)(id % LIMIT_ROWS), (int)(own % 2), rises, patterns + (u64)(own / 2) * 32);
}

#if PLANES
// An item is one pattern of rungs.
__kernel void prepare_baths(u32 items, GLOBAL const u32 *patterns, GLOBAL const double *rises, GLOBAL Bath *baths) {
  const u32 id = get_global_id(0);
  if (id >= items) return;
  u32 rungs[32];
  for (int slot = 0; slot < 32; slot++) rungs[slot] = patterns[32 * (u64)id + slot];
  prepare_bath(baths + id, rises, rungs);
}
#endif

__kernel void randomise(u32 items, GRAPH_PARAMETERS, GLOBAL const Lane *lanes, GLOBAL Word *all_spins) {
  const Graph graph = GRAPH;
  const u32 id = get_global_id(0), word = id / stripes;
  if (id >= items) return;
  const Pass pass = pass_of(lanes[word]);
  randomise_stripe(&graph, SPINS_OF(word), id % stripes, &pass);
  if (id % stripes == 0) SPINS_OF(word)[sites] = 0;
}

// Random bits do not depend on spins, so many passes are drawn at once. An item is one stripe of one word
// in one pass.
__kernel void draw_ahead(u32 items, CHUNK_PARAMETERS) {
  const Chunk chunk = CHUNK;
  const u32 id = get_global_id(0), word = id / stripes % words, number = id / stripes / words;
  if (id >= items) return;
  Sweep sweep = sweep_of(&chunk, word, 0);
  const int kind = aim(&sweep, &chunk, word, number);
  if (kind >= 0) walk_by(kind, &chunk, &sweep, AHEAD, word, number, id % stripes);
}

#if IN_LOCAL_MEMORY

// The passes `from` to `to`, with the spins in local memory. A team of work-items shares a word, and a
// work-group has several teams, whose words are `pitch` apart. `colour_start` is in the path's units.
INLINE void sweep_words(const Chunk *chunk, const int path, u32 from, u32 to, u32 team, u32 pitch, u32 colours,
                        GLOBAL const u32 *colour_start, __local Word *group_spins) {
  const u32 sites = chunk->graph.sites, id = get_local_id(0), teams = (u32)get_local_size(0) / team;
  const u32 first_word = (u32)get_group_id(0) * teams;
  GLOBAL Word *all_spins = chunk->all_spins;
  // With tables, neighbouring work-items take the same stripe of several words, and so read one table.
  const u32 own = path == BY_TABLE ? id % teams : id / team, member = path == BY_TABLE ? id / teams : id % team;
  // Spare items must reach the barriers too. They stand by the last word, and touch nothing.
  const bool live = first_word + own < chunk->words, copies = first_word + id / team < chunk->words;
  const u32 word = min(first_word + own, chunk->words - 1);
  Sweep sweep = sweep_of(chunk, word, group_spins + own * pitch);

  UNROLL_NOT for (u32 k = id % team; copies && k <= sites; k += team) {
    group_spins[id / team * pitch + k] = SPINS_OF(first_word + id / team)[k];
  }
  barrier(CLK_LOCAL_MEM_FENCE);
  for (u32 number = from; number < to; number++) {
    const int kind = aim(&sweep, chunk, word, number);
    for (u32 colour = 0; colour < colours; colour++) {
      const u32 end = live && kind >= 0 ? colour_start[colour + 1] : 0;
      UNROLL_NOT for (u32 unit = colour_start[colour] + member; unit < end; unit += team) {
        update_unit(kind, chunk, &sweep, path, word, number, unit);
      }
      barrier(CLK_LOCAL_MEM_FENCE);
    }
  }
  UNROLL_NOT for (u32 k = id % team; copies && k < sites; k += team) {
    SPINS_OF(first_word + id / team)[k] = group_spins[id / team * pitch + k];
  }
}

#define SWEEP_KERNEL(name, path)                                                                          \
  __kernel void name(u32 items, CHUNK_PARAMETERS, u32 from, u32 to, u32 team, u32 pitch, u32 colours,     \
                     GLOBAL const u32 *colour_start, __local Word *group_spins) {                         \
    const Chunk chunk = CHUNK;                                                                            \
    sweep_words(&chunk, path, from, to, team, pitch, colours, colour_start, group_spins);                 \
  }

#else

// One colour of one pass, with the spins in global memory. An item is one of the colour's units in one word.
INLINE void sweep_colour(const Chunk *chunk, const int path, u32 number, u32 first_unit, u32 units) {
  const u32 id = get_global_id(0), word = id / units;
  Sweep sweep = sweep_of(chunk, word, chunk->all_spins + (u64)word * (chunk->graph.sites + 1));
  const int kind = aim(&sweep, chunk, word, number);
  if (kind >= 0) update_unit(kind, chunk, &sweep, path, word, number, first_unit + id % units);
}

#define SWEEP_KERNEL(name, path)                                                           \
  __kernel void name(u32 items, CHUNK_PARAMETERS, u32 number, u32 first_unit, u32 units) { \
    const Chunk chunk = CHUNK;                                                             \
    if (get_global_id(0) < items) sweep_colour(&chunk, path, number, first_unit, units);   \
  }

#endif

SWEEP_KERNEL(sweep_direct, DIRECT)
SWEEP_KERNEL(sweep_ahead, AHEAD)
#if TABLED
SWEEP_KERNEL(sweep_by_table, BY_TABLE)
#endif
